// Whatever opens a model runs in a worker process, so one that exhausts memory, crashes or overruns its time takes no
// other with it.
#pragma once

#include "rastile/job.hpp"

namespace rastile::cli {

/// What befell a job.
struct WorkerReport {
    std::size_t job;
    std::optional<std::string> answer;
    std::string cause;  ///< Why there is none.
};

struct Workers {
    int threads;
    double time_limit;

    /// Each answer is a line of the manifest.
    void render(const std::vector<Job>& jobs, const std::function<Resume(const Job&)>& resume_for,
                const std::function<void(const WorkerReport&)>& report) const;
    /// A `detail::Surveyor`.
    std::vector<std::string> survey(const std::vector<Job>& questions) const;
};

}  // namespace rastile::cli
