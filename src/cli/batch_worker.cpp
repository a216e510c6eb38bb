#include "batch_worker.hpp"

#include <fmt/format.h>

#include <list>
#include <sstream>

#include "job/batch/plan.hpp"
#include "platform/child_process.hpp"

namespace rastile::cli {
namespace {

using Clock = std::chrono::steady_clock;

// Each field ends with a zero byte, which no name or flag can hold.
std::string request_for(const Job& job, const Resume& resume) {
    std::string request;
    for (const std::string& field :
         {job.input.string(), job.output.string(), job.stem.string(), std::to_string(static_cast<int>(resume.skip)),
          resume.earlier, resume.journal.string()})
        request += field + '\0';
    for (const auto& [name, value] : job.settings) ((request += name + '\0') += value) += '\0';
    return request;
}

std::pair<Job, Resume> read_request(const std::string& request) {
    std::istringstream fields(request);
    const auto next = [&] {
        std::string field;
        std::getline(fields, field, '\0');
        return field;
    };
    Job job{.input = next(), .output = next(), .stem = next()};
    const Resume resume{.skip = static_cast<Resume::Skip>(std::stoi(next())), .earlier = next(), .journal = next()};
    for (std::string name; !(name = next()).empty();) job.settings[name] = next();
    return {job, resume};
}

/// The first request chooses the process's renderer.
std::string answer_with_record(const std::string& request) {
    const auto [job, resume] = read_request(request);
    static Renderer renderer(make_renderer_options(job.settings));
    return run_batch_job(job, resume, &renderer).json;
}

std::string answer_with_survey(const std::string& request) {
    return detail::answer_survey(read_request(request).first);
}

struct Worker {
    explicit Worker(platform::ChildProcess::Answer answer) : process(answer) {}

    platform::ChildProcess process;
    std::size_t job = 0;
    Clock::time_point started;
};

/// A worker that has answered or died, or else one whose time is up.
std::pair<std::list<Worker>::iterator, bool> wait(std::list<Worker>& workers, double time_limit) {
    std::vector<const platform::ChildProcess*> processes;
    for (const Worker& worker : workers) processes.push_back(&worker.process);
    const auto oldest = std::ranges::min_element(workers, {}, &Worker::started);
    for (;;) {
        const double left = time_limit - std::chrono::duration<double>(Clock::now() - oldest->started).count();
        if (left <= 0)
            return {oldest,
                    platform::ChildProcess::wait_for_any(std::array{&std::as_const(oldest->process)}, -1).has_value()};
        if (const auto place = platform::ChildProcess::wait_for_any(processes, left))
            return {std::next(workers.begin(), static_cast<std::ptrdiff_t>(*place)), true};
    }
}

struct Work {
    platform::ChildProcess::Answer answer;
    const std::vector<Job>& jobs;
    const std::function<Resume(const Job&)>& resume_for;
    const std::function<void(const WorkerReport&)>& report;
};

/// Runs the `chosen` jobs in `processes` workers, each with `threads_each`.
void run_some(const Work& work, const std::vector<std::size_t>& chosen, int processes, int threads_each,
              double time_limit) {
    const auto start = [&](Worker& worker, std::size_t index) {
        Job job = work.jobs[index];
        job.settings["threads"] = std::to_string(threads_each);
        worker.job = index;
        worker.process.ask(request_for(job, work.resume_for(job)));
        worker.started = Clock::now();
    };
    std::list<Worker> workers;
    for (auto next = chosen.begin(); next != chosen.end() || !workers.empty();) {
        if (next != chosen.end() && std::ssize(workers) < processes) {
            start(workers.emplace_back(work.answer), *next++);
            continue;
        }
        const auto [worker, has_news] = wait(workers, time_limit);
        const std::optional<std::string> line = has_news ? worker->process.receive() : std::nullopt;
        const std::string fate = line ? "" : worker->process.stop();
        work.report({worker->job, line, has_news ? fate : fmt::format("it passed the time limit of {} s", time_limit)});
        if (line && next != chosen.end()) {
            start(*worker, *next++);
        } else {
            workers.erase(worker);
        }
    }
}

/// Small files get a core each, which wastes the least. Large ones get all cores, one file at a time, which bounds
/// the memory.
void run_all(const Work& work, const Workers& workers) {
    constexpr std::uintmax_t large_file_bytes = 16 << 20;
    std::vector<std::size_t> small, large;
    for (std::size_t index = 0; index < work.jobs.size(); ++index) {
        std::error_code error;
        const bool is_large = std::filesystem::file_size(work.jobs[index].input, error) >= large_file_bytes && !error;
        (is_large || std::ssize(work.jobs) < workers.threads ? large : small).push_back(index);
    }
    run_some(work, small, workers.threads, 1, workers.time_limit);
    run_some(work, large, 1, workers.threads, workers.time_limit);
}

}  // namespace

void Workers::render(const std::vector<Job>& jobs, const std::function<Resume(const Job&)>& resume_for,
                     const std::function<void(const WorkerReport&)>& report) const {
    run_all({answer_with_record, jobs, resume_for, report}, *this);
}

std::vector<std::string> Workers::survey(const std::vector<Job>& questions) const {
    std::vector<std::string> lines(questions.size());
    const auto keep = [&](const WorkerReport& report) {
        lines[report.job] = report.answer.value_or(detail::failed_survey(report.cause));
    };
    run_all({answer_with_survey, questions, [](const Job& /*job*/) { return Resume(); }, keep}, *this);
    return lines;
}

}  // namespace rastile::cli
