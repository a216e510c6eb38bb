#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "job/job_outputs.hpp"
#include "job/setting_values.hpp"
#include "files/text.hpp"
#include "base/fail.hpp"

namespace rastile {

using namespace detail;

namespace {

/// A batch writes only what it planned, and only below its own folder.
constexpr auto settings_that_add_outputs =
    std::to_array<std::string_view>({"turntable", "depth", "normals", "object-ids", "triangle-ids"});

fs::path normal_form(const fs::path& path) {
    const fs::path normal = fs::absolute(path).lexically_normal();
    return normal.has_filename() ? normal : normal.parent_path();
}

fs::path common_folder(const fs::path& a, const fs::path& b) {
    fs::path common;
    for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
    return common;
}

bool is_model(const fs::path& path) {
    // macOS leaves a "._" file of its own beside each file in an archive.
    const std::string name = to_lower(path.filename().string());
    return (name.ends_with(".obj") || name.ends_with(".scene.json")) && !name.starts_with("._");
}

bool all_outputs_exist(const Job& job) {
    const JobOutputs outputs(job, job.settings);
    for (int frame = 0; frame < outputs.frames; ++frame) {
        if (!std::ranges::all_of(outputs.paths(frame), [](const fs::path& path) { return fs::is_regular_file(path); }))
            return false;
    }
    return true;
}

}  // namespace

std::vector<Job> plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings) {
    check_settings(settings);
    if (const fs::path texture = make_load_options(settings).texture; !texture.empty())
        read_image(texture);             // throws once, not for each input
    std::map<fs::path, fs::path> files;  // as given, by normal form
    fs::path root;
    for (const fs::path& input : inputs) {
        std::error_code error;
        if (!fs::exists(input, error)) fail("{}: no such file or folder", input.string());
        const bool is_folder = fs::is_directory(input, error);
        const fs::path folder = is_folder ? normal_form(input) : normal_form(input).parent_path();
        root = root.empty() ? folder : common_folder(root, folder);
        if (!is_folder) files.try_emplace(normal_form(input), input);
        for (const fs::path& path : is_folder ? files_below(input) : std::vector<fs::path>()) {
            if (is_model(path)) files.try_emplace(normal_form(path), path);
        }
    }

    // chair.obj and chair.scene.json would both give chair.png, so such files keep their whole names.
    std::map<fs::path, int> uses;
    const auto short_name = [&](const fs::path& file) {
        return file.lexically_relative(root).parent_path() / model_name(file);
    };
    for (const auto& [file, given] : files) ++uses[short_name(file)];
    std::vector<Job> jobs;
    for (const auto& [file, given] : files) {
        const fs::path name = uses[short_name(file)] > 1 ? file.lexically_relative(root) : short_name(file);
        const std::string stem = (out_dir / name).string() + (settings.contains("turntable") ? "-{frame}" : "");
        Job& job = jobs.emplace_back(Job{given, stem + ".png", settings});
        for (const char* setting : data_settings) {
            if (settings.contains(setting))
                job.settings[setting] = stem + "." + fs::path(settings.at(setting)).filename().string();
        }
        JobOutputs::check_names(job);
    }
    return jobs;
}

BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer) {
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
