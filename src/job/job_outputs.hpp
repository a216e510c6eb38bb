#pragma once

#include "files/files.hpp"
#include "rastile/job.hpp"

namespace rastile::detail {

/// The files that a job writes.
class JobOutputs {
public:
    /// Throws if a name is unusable. `settings` are the job's, or those merged with the scene file's.
    JobOutputs(const Job& job, const Settings& settings);

    static void check_names(const Job& job) { [[maybe_unused]] const JobOutputs outputs(job, job.settings); }

    /// The picture's, and then the data files'.
    std::vector<fs::path> paths(int frame) const;
    /// Throws if an output would replace an input or another output, or its folder is missing.
    void check_against(const std::vector<fs::path>& inputs) const;
    /// `svg` is the picture if `is_svg`.
    void write(int frame_number, const Frame& frame, const std::string& svg) const;

    int frames = 1;
    bool is_svg = false;

private:
    struct Output {
        std::string setting;  ///< Empty for the picture.
        std::string pattern;
    };
    std::vector<Output> outputs_;
};

/// `run_job`, as if a scene file did not have these settings.
JobResult run_job_without(std::span<const std::string_view> scene_settings, const Job& job, Renderer* renderer,
                          const std::function<void(int, int)>& progress = {});

/// Whether a file that a job wrote is there, and ends as its format must. A power cut can leave less.
bool is_complete_output(const fs::path& path);

/// A file's name without its extension, which may be ".scene.json" or end in ".gz".
std::string model_name(const fs::path& input);

}  // namespace rastile::detail
