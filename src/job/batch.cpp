#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "files/text.hpp"
#include "job/job_outputs.hpp"
#include "job/setting_values.hpp"

namespace rastile {

using namespace detail;

namespace {

/// A batch writes only what it planned, and only below its own folder.
constexpr auto settings_that_add_outputs =
    std::to_array<std::string_view>({"turntable", "depth", "normals", "object-ids", "triangle-ids"});

bool all_outputs_exist(const Job& job) {
    const JobOutputs outputs(job, job.settings);
    for (int frame = 0; frame < outputs.frames; ++frame) {
        if (!std::ranges::all_of(outputs.paths(frame), is_complete_output)) return false;
    }
    return true;
}

}  // namespace

BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer) {
    const StandardFloats floats;
    BatchRecord record;
    JobResult result;
    try {
        if (skip_existing && all_outputs_exist(job)) {
            record.status = BatchRecord::Status::skipped;
        } else {
            create_folder(job.output.parent_path());
            result = run_job_without(settings_that_add_outputs, job, renderer);
        }
    } catch (const std::bad_alloc&) {
        record = {BatchRecord::Status::failed, job.input.string() + ": out of memory", {}};
    } catch (const std::exception& error) {
        record = {BatchRecord::Status::failed, error.what(), {}};
    }
    constexpr std::array names{"ok", "skipped", "failed"};
    nlohmann::ordered_json line{{"input", job.input.string()},
                                {"output", job.output.string()},
                                {"status", names.at(static_cast<std::size_t>(record.status))}};
    if (record.status == BatchRecord::Status::failed) line["error"] = record.error;
    line["warnings"] = nlohmann::ordered_json::array();
    for (const Warning& warning : result.warnings) line["warnings"].push_back(warning.text());
    line["seconds"] = std::round(result.total_ms) / 1000;
    record.json = line.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    return record;
}

}  // namespace rastile
