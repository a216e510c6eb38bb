#include <fmt/format.h>

#include <atomic>
#include <fstream>
#include <future>
#include <mutex>

#include "commands.hpp"
#include "console.hpp"
#include "rastile/job.hpp"

namespace rastile::cli {
namespace {

namespace fs = std::filesystem;

/// Small files get a core each, which wastes the least. Large ones get all cores, one file at a time, which bounds
/// the memory.
constexpr std::uintmax_t large_file_bytes = 16 << 20;

class BatchRun {
public:
    BatchRun(const Arguments& arguments, const fs::path& manifest, std::size_t total)
        : arguments_(arguments),
          manifest_path_(manifest),
          manifest_(manifest),
          bar_(is_on(arguments.render, "quiet")),
          total_(total) {
        check_manifest();
    }

    /// Runs `jobs` on `workers` threads, each with a renderer of `threads_each`.
    void run(const std::vector<Job>& jobs, int workers, int threads_each) {
        std::atomic<std::size_t> next = 0;
        const auto work = [&] {
            Renderer renderer({threads_each, make_renderer_options(arguments_.render).simd});
            for (std::size_t index = next++; index < jobs.size(); index = next++) {
                Job job = jobs[index];
                job.settings["threads"] = std::to_string(threads_each);
                record(run_batch_job(job, arguments_.skip_existing, &renderer));
            }
        };
        std::vector<std::future<void>> running(workers);
        for (std::future<void>& worker : running) worker = std::async(std::launch::async, work);
        for (std::future<void>& worker : running) worker.get();
    }

    ExitStatus finish() {
        bar_.clear();
        fmt::print("{} rendered, {} skipped, {} failed; see {}\n", counts_[0], counts_[1], counts_[2],
                   manifest_path_.string());
        return counts_[2] == 0 ? success : failed;
    }

private:
    void record(const BatchRecord& result) {
        const std::lock_guard lock(mutex_);
        // Each line is flushed, so the manifest is true even after a kill.
        manifest_ << result.json << '\n' << std::flush;
        check_manifest();
        ++counts_.at(static_cast<std::size_t>(result.status));
        if (result.status == BatchRecord::Status::failed) {
            bar_.clear();
            fmt::print(stderr, "rastile: error: {}\n", result.error);
        }
        bar_.show(counts_[0] + counts_[1] + counts_[2], total_);
    }

    void check_manifest() const {
        if (!manifest_) throw Error(manifest_path_.string() + ": cannot write the manifest");
    }

    const Arguments& arguments_;
    fs::path manifest_path_;
    std::ofstream manifest_;
    ProgressBar bar_;
    std::size_t total_;
    std::array<std::size_t, 3> counts_{};  // by status
    std::mutex mutex_;
};

}  // namespace

ExitStatus batch(const Arguments& arguments) {
    const std::vector<Job> jobs =
        plan_batch({arguments.inputs.begin(), arguments.inputs.end()}, arguments.out_dir, arguments.render);
    if (jobs.empty()) throw Error("no .obj or .scene.json file was found");
    const int threads = Renderer(make_renderer_options(arguments.render)).threads();
    const fs::path manifest =
        arguments.manifest.empty() ? fs::path(arguments.out_dir) / "manifest.jsonl" : fs::path(arguments.manifest);
    std::vector<Job> small, large;
    for (const Job& job : jobs) {
        refuse_to_overwrite(manifest, {job.input});
        std::error_code error;
        const bool is_large = fs::file_size(job.input, error) >= large_file_bytes && !error;
        (is_large || std::ssize(jobs) < threads ? large : small).push_back(job);
    }
    fs::create_directories(arguments.out_dir);
    BatchRun run(arguments, manifest, jobs.size());
    run.run(small, threads, 1);
    run.run(large, 1, threads);
    return run.finish();
}

}  // namespace rastile::cli
