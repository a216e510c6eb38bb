// From file to file, as `rastile render` and `rastile batch` do it.
#pragma once

#include "rastile/settings.hpp"

namespace rastile {

struct Job {
    std::filesystem::path input;
    /// A PNG or SVG file, or "-" for a PNG on standard output. If empty, the input's name with ".png", in the
    /// current folder. On a turntable, "{frame}" in it becomes the frame's number.
    std::filesystem::path output{};
    Settings settings{};  ///< These override a scene file's own.
};

struct JobResult {
    std::vector<std::filesystem::path> outputs;
    std::vector<Warning> warnings;
    Settings settings;  ///< The job's, merged with the scene file's.
    FrameStats stats;   ///< Of the last frame.
    double load_ms = 0, total_ms = 0;
    std::vector<Warning> notes{};
};

/// Loads, renders and writes. It never overwrites a file that it read, and replaces a frame's files only once all
/// of them are written. `progress` gets the frames done and their total. Without a `renderer`, it makes one.
RASTILE_API JobResult run_job(const Job& job, Renderer* renderer = nullptr,
                              const std::function<void(int, int)>& progress = {});

/// One job for each file in `inputs`, and for each .obj and .scene.json file below each folder there, in order of
/// their names. Outputs mirror the tree below the inputs' common folder, inside `out_dir`. The name that a data
/// setting gives becomes a suffix: with "depth.npy", chair.obj gets chair.depth.npy.
RASTILE_API std::vector<Job> plan_batch(const std::vector<std::filesystem::path>& inputs,
                                        const std::filesystem::path& out_dir, const Settings& settings = {});

struct BatchRecord {
    enum class Status { ok, skipped, failed };

    Status status = Status::ok;
    std::string error;
    std::string json;  ///< Its line of the manifest.
};

/// Runs a job of a batch: makes its folder, and reports a failure instead of throwing.
/// A scene file's own turntable and data outputs are ignored.
/// With `skip_existing`, a job whose outputs all exist is left alone.
RASTILE_API BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer = nullptr);

}  // namespace rastile
