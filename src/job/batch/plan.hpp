#pragma once

#include "job/batch/survey.hpp"

namespace rastile::detail {

/// The arguments of `plan_batch`.
struct BatchRequest {
    std::vector<fs::path> inputs;
    /// More inputs, of which one that is missing or outside the root fails alone.
    std::vector<fs::path> listed_inputs{};
    fs::path out_dir;
    Settings settings;
    std::string format;
    fs::path root;
};

/// A job that is known to fail.
struct DoomedJob {
    Job job;
    std::string error;
};

struct SurveyedPlan : BatchPlan {
    std::vector<DoomedJob> doomed{};  ///< They are not among the `jobs`.
};

/// `plan_batch`, which opens no model itself.
SurveyedPlan plan_surveyed_batch(const BatchRequest& request, const Surveyor& surveyor);

}  // namespace rastile::detail
