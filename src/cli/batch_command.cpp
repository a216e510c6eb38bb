#include <fmt/format.h>

#include "batch_inputs.hpp"
#include "batch_worker.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "json_output.hpp"
#include "platform/file.hpp"
#include "platform/process.hpp"

namespace rastile::cli {
namespace {

namespace fs = std::filesystem;

class BatchRun {
public:
    BatchRun(const Arguments& arguments, const detail::SurveyedPlan& plan)
        : arguments_(arguments),
          plan_(plan),
          skip_(arguments.skip_unchanged  ? Resume::Skip::unchanged
                : arguments.skip_existing ? Resume::Skip::existing
                                          : Resume::Skip::nothing),
          manifest_(arguments.manifest, arguments.out_dir, skip_),
          bar_(is_on(arguments.render, "quiet")),
          total_(plan.jobs.size() + plan.doomed.size()) {
        manifest_.expect(plan.jobs);
    }

    void run(const Workers& workers) {
        for (const auto& [job, error] : plan_.doomed) record(failed_batch_job(job, error).json);
        const auto resume_for = [&](const Job& job) {
            return Resume{skip_, manifest_.earlier(job), manifest_.journal()};
        };
        workers.render(plan_.jobs, resume_for, [&](const WorkerReport& report) {
            const Job& job = plan_.jobs[report.job];
            record(report.answer ? *report.answer
                                 : failed_batch_job(job, job.input.string() + ": " + report.cause).json);
        });
    }

    ExitStatus finish() {
        const std::vector<fs::path>& passed_over = plan_.passed_over;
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
    const detail::SurveyedPlan& plan_;
    Resume::Skip skip_;
    Manifest manifest_;
    ProgressBar bar_;
    std::size_t done_ = 0, total_;
    std::map<std::string, std::size_t> counts_;  // by status
    std::optional<Warning> replaced_;
};

}  // namespace

ExitStatus batch(const Arguments& arguments) {
    const int asked = make_renderer_options(arguments.render).threads;
    const int threads = asked > 0 ? std::min(asked, platform::usable_cores()) : platform::usable_cores();
    // This process must keep to one thread, or its workers could not start theirs.
    const Settings serial = merge_settings(arguments.render, {{"threads", "1"}});
    const Renderer probe(make_renderer_options(serial));  // throws if this CPU lacks the instruction set
    const Workers workers{threads, arguments.time_limit};
    detail::BatchRequest request{.inputs = {},
                                 .out_dir = arguments.out_dir,
                                 .settings = serial,
                                 .format = arguments.format,
                                 .root = arguments.root};
    list_inputs(arguments, request);
    const detail::SurveyedPlan plan = plan_surveyed_batch(request, std::bind_front(&Workers::survey, workers));
    print_notes(plan.notes, arguments.render);
    if (plan.jobs.empty() && plan.doomed.empty() && !arguments.prune)
        throw Error("no model or .scene.json file was found" +
                    (plan.passed_over.empty() ? "" : "; " + BatchRun::describe_passed_over(plan.passed_over)));
    for (const Job& job : plan.jobs) refuse_to_overwrite(arguments.manifest, {job.input});
    for (const detail::DoomedJob& doomed : plan.doomed) refuse_to_overwrite(arguments.manifest, {doomed.job.input});
    if (platform::FolderLock::is_held(arguments.out_dir))
        print_notes({{"waiting", "waiting for another batch that writes here", arguments.out_dir}}, arguments.render);
    BatchRun run(arguments, plan);
    run.run(workers);
    return run.finish();
}

}  // namespace rastile::cli
