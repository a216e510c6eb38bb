#include "bindings.hpp"
#include "platform/file.hpp"

namespace rastile::python {
namespace {

/// As plain values, which Dask can send to its workers.
using PlainJob = std::tuple<fs::path, fs::path, Settings, fs::path>;

Job to_job(const PlainJob& job) {
    const auto& [input, output, settings, stem] = job;
    return {.input = input, .output = output, .settings = settings, .stem = stem};
}

py::tuple plan(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
               const std::string& format, const std::optional<fs::path>& root) {
    BatchPlan planned;
    {
        const ReleasedGil released;
        planned = plan_batch(inputs, out_dir, settings, format, root.value_or(fs::path()));
    }
    std::vector<PlainJob> jobs;
    jobs.reserve(planned.jobs.size());
    for (const Job& job : planned.jobs) jobs.emplace_back(job.input, job.output, job.settings, job.stem);
    return py::make_tuple(jobs, to_texts(planned.notes));
}

std::string run_plain_job(const PlainJob& job, int skip, const std::string& earlier) {
    return run_batch_job(to_job(job), Resume{static_cast<Resume::Skip>(skip), earlier}).json;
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
    module.def("has_batch", platform::FolderLock::is_held);
    py::class_<Manifest>(module, "Manifest")
        .def(py::init(&open_manifest))
        .def("earlier", [](const Manifest& manifest, const PlainJob& job) { return manifest.earlier(to_job(job)); })
        .def("add", &Manifest::add)
        .def("prune", &Manifest::prune)
        .def("finish", &Manifest::finish);
}

}  // namespace rastile::python
