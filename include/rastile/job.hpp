// From file to file, as `rastile render` and `rastile batch` do it.
#pragma once

#include "rastile/settings.hpp"

namespace rastile {

struct Job {
    std::filesystem::path input;
    /// A .png, .jpg, .webp, .exr or .svg file, or "-" for a PNG on standard output. If empty, the input's name with
    /// ".png", in the current folder. With several frames, "{frame}" in it becomes the frame's number, or else it is
    /// one animated .webp. "{view}" and "{variant}" become the names of those.
    std::filesystem::path output{};
    Settings settings{};  ///< These override a scene file's own.
    /// Follows each frame, like `RenderOptions::progress`.
    std::function<bool(double)> progress{};
    /// The part of the outputs' names that comes from the input, such as "out/chair"; by default, its name with no
    /// extension. It is literal: a "{frame}" in it is not filled in.
    std::filesystem::path stem{};
    /// The model's variants, where `plan_batch` had to find them. They spare a `Manifest` from opening it.
    std::optional<std::vector<std::string>> variants{};
};

struct JobResult {
    std::vector<std::filesystem::path> outputs;
    std::vector<Warning> warnings;
    Settings settings;  ///< The job's, merged with the scene file's.
    FrameStats stats;   ///< Of the last frame.
    double load_ms = 0, total_ms = 0;
    std::vector<Warning> notes{};
    std::vector<Settings> camera_settings{};  ///< For each view: those that give its first frame's camera again.
};

/// Loads, renders and writes. It never overwrites a file that it read, and replaces a frame's files only once all
/// of them are written. `progress` gets the frames done and their total. Without a `renderer`, it makes one.
RASTILE_API JobResult run_job(const Job& job, Renderer* renderer = nullptr,
                              const std::function<void(int, int)>& progress = {});

struct BatchPlan {
    std::vector<Job> jobs;
    std::vector<std::filesystem::path> passed_over;  ///< Models in formats that are not read.
    std::vector<Warning> notes{};
};

/// One job for each file in `inputs`, and for each model and .scene.json file below each folder there, in order of
/// their names. Outputs mirror the tree below the inputs' common folder, inside `out_dir`. The name that a data
/// setting gives becomes a suffix: with "depth.npy", chair.obj gets chair.depth.npy. `format` is "png", "jpg" or
/// "webp".
RASTILE_API BatchPlan plan_batch(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& out_dir,
                                 const Settings& settings, std::string_view format);
/// The same, but outputs mirror the tree below `root`, which must hold every input. Each model's outputs then have the
/// same names whichever others are given.
RASTILE_API BatchPlan plan_batch(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& out_dir,
                                 const Settings& settings, std::string_view format, const std::filesystem::path& root);
/// The jobs alone, for PNG.
RASTILE_API std::vector<Job> plan_batch(const std::vector<std::filesystem::path>& inputs,
                                        const std::filesystem::path& out_dir, const Settings& settings = {});

struct BatchRecord {
    enum class Status { ok, skipped, failed };

    Status status = Status::ok;
    std::string error;
    std::string json;  ///< Its line of the manifest.
};

/// When a job whose outputs all exist is left alone.
struct Resume {
    enum class Skip {
        nothing,
        unchanged,  ///< If its files, its settings, its outputs and Rastile's version are those of `earlier`.
        existing
    };

    Skip skip = Skip::nothing;
    std::string earlier{};  ///< From `Manifest::earlier`. A skipped job keeps its warnings.
    /// From `Manifest::journal`. The job notes its files there before it writes them, so that a kill orphans none.
    std::filesystem::path journal{};
};

/// Runs a job of a batch: makes its folder, and reports a failure instead of throwing.
/// Its outputs are replaced together, once all are drawn. A scene file's own frames and data outputs are ignored. It
/// fails rather than replace what `Resume::earlier` shows to be the picture of another input.
RASTILE_API BatchRecord run_batch_job(const Job& job, const Resume& resume, Renderer* renderer = nullptr);
/// The same. With `skip_existing`, a job whose outputs all exist is left alone.
RASTILE_API BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer = nullptr);
/// The record of a job that did not come back, as when its process was killed.
RASTILE_API BatchRecord failed_batch_job(const Job& job, const std::string& error);

/// A batch's records, a line of JSON for each. Whenever the batch is stopped, the file knows all that was done.
/// It keeps `out_dir` to itself until it is finished: another thread's or process's manifest waits.
class RASTILE_API Manifest {
public:
    /// `path` may be "-" for standard output; if it is empty, manifest.jsonl in `out_dir`.
    Manifest(const std::filesystem::path& path, const std::filesystem::path& out_dir, Resume::Skip skip);
    Manifest(const Manifest&) = delete;
    Manifest& operator=(const Manifest&) = delete;
    ~Manifest();

    /// Tells it all the jobs of this run, so that one may take over a name that another is giving up.
    void expect(const std::vector<Job>& jobs);
    /// The line of the earlier run that wrote the job's outputs; empty if there is none.
    std::string earlier(const Job& job) const;
    /// For `Resume::journal`.
    std::filesystem::path journal() const;
    void add(const std::string& line);
    /// Deletes the outputs of inputs, variants and frames that no longer exist, unless they have changed since. Returns
    /// their names.
    std::vector<std::filesystem::path> prune();
    /// Drops the lines that newer ones have replaced.
    void finish();

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace rastile
