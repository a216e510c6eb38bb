// Jobs run in worker processes, so one that exhausts memory, crashes or overruns its time takes no other with it.
#include <fmt/format.h>

#include <iostream>
#include <list>

#include "batch_worker.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "json_output.hpp"
#include "platform/child_process.hpp"
#include "platform/file.hpp"
#include "platform/process.hpp"
#include "rastile/job.hpp"

namespace rastile::cli {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

/// Small files get a core each, which wastes the least. Large ones get all cores, one file at a time, which bounds
/// the memory.
constexpr std::uintmax_t large_file_bytes = 16 << 20;

class BatchRun {
public:
    BatchRun(const Arguments& arguments, const std::vector<Job>& jobs)
        : arguments_(arguments),
          skip_(arguments.skip_unchanged  ? Resume::Skip::unchanged
                : arguments.skip_existing ? Resume::Skip::existing
                                          : Resume::Skip::nothing),
          manifest_(arguments.manifest, arguments.out_dir, skip_),
          bar_(is_on(arguments.render, "quiet")),
          total_(jobs.size()) {
        manifest_.expect(jobs);
    }

    /// Runs `jobs` in `processes` workers, each with `threads_each`.
    void run(const std::vector<Job>& jobs, int processes, int threads_each) {
        const auto start = [&](Worker& worker, std::size_t index) {
            Job job = jobs[index];
            job.settings["threads"] = std::to_string(threads_each);
            worker.job = index;
            worker.process.ask(request_for(job, {.skip = skip_, .earlier = manifest_.earlier(job)}));
            worker.started = Clock::now();
        };
        std::list<Worker> workers;
        for (std::size_t next = 0; next < jobs.size() || !workers.empty();) {
            if (next < jobs.size() && std::ssize(workers) < processes) {
                start(workers.emplace_back(), next++);
                continue;
            }
            const auto [worker, has_news] = wait(workers);
            const std::optional<std::string> line = has_news ? worker->process.receive() : std::nullopt;
            const Job& job = jobs[worker->job];
            const std::string fate = line ? "" : worker->process.stop();
            const std::string cause =
                has_news ? fate : fmt::format("it passed the time limit of {} s", arguments_.time_limit);
            record(line ? *line : failed_batch_job(job, job.input.string() + ": " + cause).json);
            if (line && next < jobs.size()) {
                start(*worker, next++);
            } else {
                workers.erase(worker);
            }
        }
    }

    ExitStatus finish(const std::vector<fs::path>& passed_over) {
        bar_.clear();
        const std::string pruned = arguments_.prune ? fmt::format(", {} pruned", manifest_.prune().size()) : "";
        manifest_.finish();
        if (replaced_) print_warnings({*replaced_}, arguments_.render);
        const bool is_piped = arguments_.manifest == "-";
        const fs::path manifest = arguments_.manifest.empty() ? fs::path(arguments_.out_dir) / "manifest.jsonl"
                                                              : fs::path(arguments_.manifest);
        fmt::print(is_piped ? stderr : stdout, "{} rendered, {} skipped, {} failed{}{}{}\n", counts_["ok"],
                   counts_["skipped"], counts_["failed"], pruned,
                   passed_over.empty() ? "" : "; " + describe_passed_over(passed_over),
                   is_piped ? "" : "; see " + manifest.string());
        return counts_["failed"] == 0 ? success : failed;
    }

    static std::string describe_passed_over(const std::vector<fs::path>& files) {
        return fmt::format("{} passed over, in formats that are not read, such as {}", files.size(),
                           files.front().string());
    }

private:
    struct Worker {
        platform::ChildProcess process{answer_request};
        std::size_t job = 0;
        Clock::time_point started;
    };

    /// A worker that has answered or died, or else one whose time is up.
    std::pair<std::list<Worker>::iterator, bool> wait(std::list<Worker>& workers) const {
        std::vector<const platform::ChildProcess*> processes;
        for (const Worker& worker : workers) processes.push_back(&worker.process);
        const auto oldest = std::ranges::min_element(workers, {}, &Worker::started);
        for (;;) {
            const double left =
                arguments_.time_limit - std::chrono::duration<double>(Clock::now() - oldest->started).count();
            if (left <= 0)
                return {
                    oldest,
                    platform::ChildProcess::wait_for_any(std::array{&std::as_const(oldest->process)}, -1).has_value()};
            if (const auto place = platform::ChildProcess::wait_for_any(processes, left))
                return {std::next(workers.begin(), static_cast<std::ptrdiff_t>(*place)), true};
        }
    }

    void record(const std::string& line) {
        manifest_.add(line);
        const Json fields = Json::parse(line);
        ++counts_[fields.value("status", "")];
        if (fields.contains("error")) {
            bar_.clear();
            fmt::print(stderr, "rastile: error: {}\n", fields.value("error", ""));
        }
        if (fields.contains("replaced") && replaced_) ++replaced_->count;
        if (fields.contains("replaced") && !replaced_)
            replaced_ = {"replaced-file", "it has been replaced, and the manifest did not show it to be this input's",
                         fields.value("replaced", "")};
        bar_.show(++done_, total_);
    }

    const Arguments& arguments_;
    Resume::Skip skip_;
    Manifest manifest_;
    ProgressBar bar_;
    std::size_t done_ = 0, total_;
    std::map<std::string, std::size_t> counts_;  // by status
    std::optional<Warning> replaced_;
};

/// "-" stands for the names on standard input, one to a line or ended by zero bytes. A list of what has changed
/// also names the files that were deleted, which are for pruning.
std::vector<fs::path> list_inputs(const Arguments& arguments) {
    std::vector<fs::path> inputs;
    std::optional<Warning> deleted;
    for (const std::string& word : arguments.inputs) {
        if (word != "-") {
            inputs.emplace_back(word);
            continue;
        }
        const std::string list(std::istreambuf_iterator<char>(std::cin), {});
        const std::string_view endings = list.find('\0') != std::string::npos ? std::string_view("\0", 1) : "\r\n";
        for (std::size_t begin = 0, end = 0; begin < list.size(); begin = end + 1) {
            end = std::min(list.find_first_of(endings, begin), list.size());
            const fs::path name = list.substr(begin, end - begin);
            std::error_code error;
            if (!arguments.prune || !name.has_extension() ||
                fs::symlink_status(name, error).type() != fs::file_type::not_found) {
                if (!name.empty()) inputs.push_back(name);
            } else if (deleted) {
                ++deleted->count;
            } else {
                deleted = {"deleted-input", "it does not exist, and is taken to have been deleted", name.string()};
            }
        }
    }
    if (deleted) print_notes({*deleted}, arguments.render);
    return inputs;
}

}  // namespace

ExitStatus batch(const Arguments& arguments) {
    const int asked = make_renderer_options(arguments.render).threads;
    const int threads = asked > 0 ? std::min(asked, platform::usable_cores()) : platform::usable_cores();
    // This process must keep to one thread, or its workers could not start theirs.
    const Settings serial = merge_settings(arguments.render, {{"threads", "1"}});
    const Renderer probe(make_renderer_options(serial));  // throws if this CPU lacks the instruction set
    const BatchPlan plan =
        plan_batch(list_inputs(arguments), arguments.out_dir, serial, arguments.format, arguments.root);
    print_notes(plan.notes, arguments.render);
    if (plan.jobs.empty() && !arguments.prune)
        throw Error("no model or .scene.json file was found" +
                    (plan.passed_over.empty() ? "" : "; " + BatchRun::describe_passed_over(plan.passed_over)));
    std::vector<Job> small, large;
    for (const Job& job : plan.jobs) {
        refuse_to_overwrite(arguments.manifest, {job.input});
        std::error_code error;
        const bool is_large = fs::file_size(job.input, error) >= large_file_bytes && !error;
        (is_large || std::ssize(plan.jobs) < threads ? large : small).push_back(job);
    }
    if (platform::FolderLock::is_held(arguments.out_dir))
        print_notes({{"waiting", "waiting for another batch that writes here", arguments.out_dir}}, arguments.render);
    BatchRun run(arguments, plan.jobs);
    run.run(small, threads, 1);
    run.run(large, 1, threads);
    return run.finish(plan.passed_over);
}

}  // namespace rastile::cli
