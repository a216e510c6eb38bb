#include "bindings.hpp"
#include "files/text.hpp"
#include "job/batch/plan.hpp"
#include "platform/file.hpp"

namespace rastile::python {
namespace {

/// As plain values, which Dask can send to its workers.
using PlainJob = std::tuple<fs::path, fs::path, Settings, fs::path, std::optional<std::vector<std::string>>>;

Job to_job(const PlainJob& job) {
    const auto& [input, output, settings, stem, variants] = job;
    return {.input = input, .output = output, .settings = settings, .stem = stem, .variants = variants};
}

std::vector<PlainJob> to_plain(const std::vector<Job>& jobs) {
    std::vector<PlainJob> plain;
    plain.reserve(jobs.size());
    for (const Job& job : jobs) {
        auto& variants = std::get<4>(plain.emplace_back(job.input, job.output, job.settings, job.stem, job.variants));
        if (variants) std::ranges::transform(*variants, variants->begin(), detail::to_utf8);
    }
    return plain;
}

/// The jobs, the records of those that are known to fail, and the notes.
py::tuple plan(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
               const std::string& format, const std::optional<fs::path>& root, const py::function& survey) {
    const auto surveyor = [&](const std::vector<Job>& questions) {
        const py::gil_scoped_acquire held;
        return survey(to_plain(questions)).cast<std::vector<std::string>>();
    };
    detail::SurveyedPlan planned;
    {
        const ReleasedGil released;
        planned =
            detail::plan_surveyed_batch({inputs, {}, out_dir, settings, format, root.value_or(fs::path())}, surveyor);
    }
    std::vector<std::string> records;
    records.reserve(planned.doomed.size());
    for (const auto& [job, error] : planned.doomed) records.push_back(failed_batch_job(job, error).json);
    return py::make_tuple(to_plain(planned.jobs), records, to_texts(planned.notes));
}

std::string run_plain_job(const PlainJob& job, int skip, const std::string& earlier, const fs::path& journal) {
    return run_batch_job(to_job(job), Resume{static_cast<Resume::Skip>(skip), earlier, journal}).json;
}

std::unique_ptr<Manifest> open_manifest(const fs::path& out_dir, int skip, const std::vector<PlainJob>& plain_jobs) {
    std::vector<Job> jobs(plain_jobs.size());
    std::ranges::transform(plain_jobs, jobs.begin(), to_job);
    const ReleasedGil released;  // another thread's batch may hold the folder
    auto manifest = std::make_unique<Manifest>("", out_dir, static_cast<Resume::Skip>(skip));
    manifest->expect(jobs);
    return manifest;
}

}  // namespace

void bind_batches(py::module_& module) {
    module.def("plan_batch", plan);
    module.def("run_batch_job", run_plain_job, WithoutGil());
    module.def("failed_batch_job",
               [](const PlainJob& job, const std::string& error) { return failed_batch_job(to_job(job), error).json; });
    // A path is never empty in Python.
    module.def(
        "answer_survey",
        [](const PlainJob& question) {
            Job job = to_job(question);
            if (job.output == ".") job.output.clear();
            return detail::answer_survey(job);
        },
        WithoutGil());
    module.def("failed_survey", detail::failed_survey);
    module.def("has_batch", platform::FolderLock::is_held);
    py::class_<Manifest>(module, "Manifest")
        .def(py::init(&open_manifest))
        .def("earlier", [](const Manifest& manifest, const PlainJob& job) { return manifest.earlier(to_job(job)); })
        .def("journal", &Manifest::journal)
        .def("add", &Manifest::add)
        .def("prune", &Manifest::prune)
        .def("finish", &Manifest::finish);
}

}  // namespace rastile::python
