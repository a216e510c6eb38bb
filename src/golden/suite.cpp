#include <algorithm>

#include <fmt/format.h>

#include "base/error_message.hpp"
#include "base/standard_floats.hpp"
#include "base/stopwatch.hpp"
#include "files/folder_tree.hpp"
#include "golden/golden_files.hpp"
#include "job/frame_recipe.hpp"
#include "job/setting_readers.hpp"
#include "platform/text.hpp"
#include "rastile/golden.hpp"

namespace rastile {

using namespace detail;
using Status = GoldenResult::Status;

namespace {

constexpr std::string_view scene_suffix = ".scene.json";

std::vector<std::string> find_cases(const fs::path& folder) {
    std::vector<std::string> names;
    for (const fs::path& path : files_below(folder)) {
        const std::string name = path.lexically_relative(folder).generic_string();
        if (name.ends_with(scene_suffix)) names.push_back(name.substr(0, name.size() - scene_suffix.size()));
    }
    return names;
}

std::vector<std::string> pick_cases(const std::vector<std::string>& names, const std::string& wanted) {
    if (std::ranges::find(names, wanted) != names.end()) return {wanted};
    std::vector<std::string> picked;
    std::ranges::copy_if(names, std::back_inserter(picked), [&](const std::string& name) {
        const auto matches = [&](const std::string& text) {
            return text == wanted || platform::matches_pattern(wanted, text);
        };
        return matches(name) || matches(fs::path(name).filename()) ||
               name.starts_with(wanted.ends_with('/') ? wanted : wanted + '/');
    });
    return picked;
}

/// From what a shell completes: "./chair", or "scenes/chair.scene.json".
std::string case_name_of(const fs::path& path, const fs::path& folder) {
    const fs::path below =
        fs::absolute(path).lexically_normal().lexically_relative(fs::absolute(folder).lexically_normal());
    std::string name = (below.empty() || *below.begin() == ".." ? path.lexically_normal() : below).generic_string();
    if (name.ends_with(scene_suffix)) name.resize(name.size() - scene_suffix.size());
    return name;
}

std::vector<GoldenResult> run_case(const fs::path& folder, const std::string& name, const SuiteOptions& options,
                                   Renderer& renderer) {
    const StandardFloats floats;
    const GoldenPlace place{folder / name, (options.failures.empty() ? folder : options.failures) / name};
    const Scene scene = load_scene_with(place.stem.string() + std::string(scene_suffix), options.render);
    Settings judging = options.comparison;
    judging.insert(scene.source.comparison.begin(), scene.source.comparison.end());
    CompareOptions comparison = make_compare_options(judging);
    if (!judging.contains("tolerance")) comparison.tolerance = golden_tolerance;

    const Settings settings = merge_settings(scene.source.settings, options.render);
    const std::vector<std::string> pinned = pinned_data(judging);
    const auto is_pinned = [&](const char* data) { return std::ranges::find(pinned, data) != pinned.end(); };
    const Arrays arrays{.color = pinned.empty() || !read_settings(settings).is_on("no-color"),
                        .depth = is_pinned("depth"),
                        .normals = is_pinned("normals"),
                        .object_ids = is_pinned("object-ids"),
                        .triangle_ids = is_pinned("triangle-ids"),
                        .barycentrics = is_pinned("barycentrics")};
    const FrameRecipe recipe(scene, options.render, arrays);
    Frame frame;
    recipe.draw(renderer, recipe.shot(scene), frame);

    std::vector<GoldenResult> results;
    if (arrays.color) results.emplace_back(check_golden_at(frame.color, place, comparison, options.update)).name = name;
    // Limits in levels of colour mean nothing to data.
    const CompareOptions exact{.max_pixels = comparison.max_pixels,
                               .max_percent = comparison.max_percent,
                               .mask = comparison.mask,
                               .ignore = comparison.ignore};
    for (const std::string& data : pinned)
        results.emplace_back(check_pinned(frame, data, place, exact, options.update)).name =
            fmt::format("{}:{}", name, data);
    for (const auto& warnings : {scene.source.warnings, frame.warnings}) {
        for (const Warning& warning : warnings) results.front().message += "\nwarning: " + warning.text();
    }
    return results;
}

}  // namespace

std::vector<GoldenResult> run_suite(const fs::path& folder, const SuiteOptions& options) {
    check_settings(options.render);
    make_compare_options(options.comparison);
    Renderer renderer(make_renderer_options(options.render));
    std::vector<GoldenResult> results;
    const auto report = [&](GoldenResult result) {
        if (options.on_result) options.on_result(result);
        results.push_back(std::move(result));
    };

    const std::vector<std::string> all = find_cases(folder);
    if (all.empty())
        report(result_of(folder.string(), Status::failed,
                         "there are no test cases: no NAME.scene.json is below this folder"));
    std::vector<std::string> names = options.only.empty() ? all : std::vector<std::string>();
    for (const std::string& wanted : options.only) {
        std::vector<std::string> picked = pick_cases(all, wanted);
        if (picked.empty() && !wanted.empty()) picked = pick_cases(all, case_name_of(wanted, folder));
        if (picked.empty() && wanted.find(':') != std::string::npos)
            picked = pick_cases(all, wanted.substr(0, wanted.rfind(':')));
        if (picked.empty() && !all.empty())
            report(
                result_of(wanted, Status::failed, fmt::format("no test case has this name; one is '{}'", all.front())));
        names.insert(names.end(), picked.begin(), picked.end());
    }
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());

    for (const std::string& name : names) {
        std::vector<GoldenResult> parts{result_of(name, Status::broken, "")};
        double milliseconds = 0;
        try {
            const Stopwatch stopwatch(&milliseconds);
            parts = run_case(folder, name, options, renderer);
        } catch (const std::exception& error) {
            parts.front().message = message_of(error);
        }
        parts.front().seconds = milliseconds / 1000;
        for (GoldenResult& part : parts) report(std::move(part));
    }
    return results;
}

}  // namespace rastile
