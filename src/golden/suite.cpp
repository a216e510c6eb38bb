#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/standard_floats.hpp"
#include "base/stopwatch.hpp"
#include "files/files.hpp"
#include "rastile/golden.hpp"
#include "rastile/write.hpp"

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

GoldenResult run_case(const fs::path& stem, const SuiteOptions& options, Renderer& renderer) {
    const StandardFloats floats;
    const Scene scene = load_scene(stem.string() + std::string(scene_suffix), make_load_options(options.render));
    Settings judging = options.comparison;
    judging.insert(scene.source.comparison.begin(), scene.source.comparison.end());
    CompareOptions comparison = make_compare_options(judging);
    if (!judging.contains("tolerance")) comparison.tolerance = golden_tolerance;

    const Settings settings = merge_settings(scene.source.settings, options.render);
    const Frame frame = renderer.render(scene, make_camera(scene, settings).camera, make_render_options(settings));
    if (make_load_options(settings).strict.value_or(false)) fail_on_warnings(frame.warnings);
    GoldenResult result = check_golden(frame.color, stem, comparison, options.update);
    for (const auto* warnings : {&scene.source.warnings, &frame.warnings}) {
        for (const Warning& warning : *warnings) result.message += "\nwarning: " + warning.text();
    }
    return result;
}

GoldenResult failure(std::string name, Status status, std::string message) {
    GoldenResult result;
    result.name = std::move(name), result.status = status, result.message = std::move(message);
    return result;
}

}  // namespace

GoldenResult check_golden(const Image& image, const fs::path& stem, const CompareOptions& options, bool update) {
    const fs::path golden = stem.string() + ".golden.png", actual = stem.string() + ".actual.png",
                   diff = stem.string() + ".diff.png";
    GoldenResult result =
        failure(stem.filename().string(), Status::failed, "there is no golden image " + golden.string());
    std::error_code ignored;
    fs::remove(actual, ignored), fs::remove(diff, ignored);

    std::optional<Image> expected;
    try {
        if (fs::exists(golden, ignored)) expected = read_image(golden);
    } catch (const Error& error) {
        result.status = Status::broken, result.message = error.what();
    }
    Comparison comparison;
    if (expected) {
        comparison = compare(*expected, image, options);
        result.golden = golden, result.message = comparison.summary();
    }
    if (comparison.passed) {
        result.status = Status::passed;
        return result;
    }
    create_folder(stem.parent_path());
    write_png(update ? golden : actual, image);
    if (update) {
        result.status = Status::updated, result.golden = golden;
        result.message = "wrote " + golden.string() + (expected ? "; " + result.message : "");
        return result;
    }
    if (expected) result.message += "\ngolden: " + golden.string();
    result.message += "\nactual: " + (result.actual = actual).string();
    if (expected && comparison.same_size()) {
        write_png(diff, comparison.diff);
        result.message += "\ndiff:   " + (result.diff = diff).string();
    }
    return result;
}

bool golden_update_requested() {
    const std::string value = platform::environment_variable("RASTILE_UPDATE_GOLDEN").value_or("");
    return !value.empty() && value != "0";
}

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
        report(failure(folder.string(), Status::failed,
                       "there are no test cases: no NAME.scene.json is below this folder"));
    std::vector<std::string> names = options.only.empty() ? all : std::vector<std::string>();
    for (const std::string& wanted : options.only) {
        std::vector<std::string> picked = pick_cases(all, wanted);
        if (picked.empty() && !wanted.empty()) picked = pick_cases(all, case_name_of(wanted, folder));
        if (picked.empty() && !all.empty())
            report(
                failure(wanted, Status::failed, fmt::format("no test case has this name; one is '{}'", all.front())));
        names.insert(names.end(), picked.begin(), picked.end());
    }
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());

    for (const std::string& name : names) {
        GoldenResult result;
        double milliseconds = 0;
        try {
            const Stopwatch stopwatch(&milliseconds);
            result = run_case(folder / name, options, renderer);
        } catch (const std::bad_alloc&) {
            result.message = "out of memory";
        } catch (const Error& error) {
            result.message = error.what();
        }
        result.name = name, result.seconds = milliseconds / 1000;
        report(std::move(result));
    }
    return results;
}

}  // namespace rastile
