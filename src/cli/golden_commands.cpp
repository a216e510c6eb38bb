#include <algorithm>
#include <random>
#include <set>

#include "commands.hpp"
#include "console.hpp"
#include "json_output.hpp"
#include "rastile/golden.hpp"
#include "rastile/write.hpp"

namespace rastile::cli {
namespace {

namespace fs = std::filesystem;

Json describe(const Comparison& result) {
    Json json{{"passed", result.passed},
              {"summary", result.summary()},
              {"same_size", result.same_size()},
              {"expected_size", to_array(glm::ivec2(result.expected_size))},
              {"actual_size", to_array(glm::ivec2(result.actual_size))}};
    if (!result.same_size()) return json;
    const PixelRect& box = result.differing_box;
    json.update(
        {{"differing_pixels", result.differing_pixels},
         {"compared_pixels", result.compared_pixels},
         {"worst_difference", result.worst_difference},
         {"worst_pixel", result.worst_difference > 0 ? to_array(result.worst_pixel) : Json()},
         {"bounding_box",
          box.empty() ? Json() : Json{{"x", box.x}, {"y", box.y}, {"width", box.width}, {"height", box.height}}},
         {"psnr", result.psnr},
         {"ssim", result.ssim}});
    return json;
}

void check_png_name(const std::filesystem::path& path) {
    if (path.has_extension() && path.extension() != ".png" && path.extension() != ".PNG")
        throw Error(path.string() + ": the diff must be a .png file");
}

void print_result(const GoldenResult& result, bool quiet) {
    constexpr std::array labels{"ok", "updated", "FAILED", "BROKEN"};
    if (quiet && result.status == GoldenResult::Status::passed) return;
    fmt::print("{:<8}{}\n", labels.at(static_cast<std::size_t>(result.status)), result.name);
    // Of a pass, only the warnings after the first line are worth showing.
    std::string_view rest = result.message;
    for (bool shown = result.status != GoldenResult::Status::passed; !rest.empty(); shown = true) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        if (shown) fmt::print("        {}\n", line);
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    }
    std::fflush(stdout);
}

/// Checks the reports' names, and makes their folders.
void prepare_reports(const Arguments& arguments) {
    for (const fs::path output : {arguments.junit, arguments.report}) {
        if (output.string().ends_with(".scene.json") || output.extension() == ".png" || output.extension() == ".npy")
            throw Error(output.string() + ": a report cannot have the name of a test's input");
        std::error_code left_to_the_write;
        fs::create_directories(output.parent_path(), left_to_the_write);
    }
}

void write_reports(const Arguments& arguments, const std::vector<GoldenResult>& results, const SuiteOptions& options) {
    if (!arguments.junit.empty()) write_junit(arguments.junit, results);
    if (!arguments.report.empty()) write_report(arguments.report, results, arguments.input, options);
}

Json describe(const GoldenResult& result) {
    constexpr std::array labels{"passed", "updated", "failed", "broken"};
    Json json{{"name", result.name},
              {"status", labels.at(static_cast<std::size_t>(result.status))},
              {"message", result.message}};
    for (const auto& [key, path] :
         {std::pair("golden", result.golden), {"actual", result.actual}, {"diff", result.diff}}) {
        std::error_code missing;
        json[key] = fs::exists(path, missing) ? Json(path.string()) : Json();
    }
    json["comparison"] = result.comparison ? describe(*result.comparison) : Json();
    return json;
}

ExitStatus conclude(const Arguments& arguments, const std::vector<GoldenResult>& results,
                    const std::vector<std::string>& unused) {
    const std::ptrdiff_t passed = std::ranges::count_if(results, &GoldenResult::ok),
                         failures = std::ssize(results) - passed;
    const std::ptrdiff_t updated = std::ranges::count(results, GoldenResult::Status::updated, &GoldenResult::status);
    if (arguments.json) {
        Json report{{"passed", passed}, {"failed", failures}, {"updated", updated}, {"results", Json::array()}};
        for (const GoldenResult& result : results) report["results"].push_back(describe(result));
        if (arguments.unused) report["unused"] = unused;
        print_json(report);
    } else {
        for (const std::string& path : unused) fmt::print("{:<8}{}\n", "unused", path);
        fmt::print("{} passed, {} failed{}\n", passed, failures,
                   updated > 0 ? fmt::format("; {} updated", updated) : "");
    }
    return failures == 0 ? success : failed;
}

/// The golden files below `folder` that no result names. A broken case keeps all of its own.
std::vector<std::string> unused_goldens(const fs::path& folder, const std::vector<GoldenResult>& results) {
    std::set<fs::path> used;
    std::vector<std::string> broken, unused;
    for (const GoldenResult& result : results) {
        used.insert(result.golden);
        if (result.status == GoldenResult::Status::broken)
            broken.push_back((folder / result.name.substr(0, result.name.rfind(':'))).string() + '.');
    }
    for (const auto& entry : fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied)) {
        const fs::path& path = entry.path();
        const auto owns = [&](const std::string& stem) { return path.string().starts_with(stem); };
        if (path.stem().extension() == ".golden" && !used.contains(path) && std::ranges::none_of(broken, owns))
            unused.push_back(path.string());
    }
    std::ranges::sort(unused);
    return unused;
}

/// Where diffs go that only a report needs. It is removed with this.
class ScratchFolder {
public:
    ScratchFolder() {
        do {
            path = fs::temp_directory_path() / fmt::format("rastile-{:08x}", std::random_device()());
        } while (!fs::create_directory(path));
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    fs::path path;
};

ExitStatus compare_two_folders(const Arguments& arguments) {
    prepare_reports(arguments);
    std::optional<ScratchFolder> scratch;
    const fs::path diffs =
        arguments.diff.empty() && !arguments.report.empty() ? scratch.emplace().path : fs::path(arguments.diff);
    const std::vector<GoldenResult> results =
        compare_folders(arguments.input, arguments.second_input, make_compare_options(arguments.comparison), diffs);
    write_reports(arguments, results, {});
    scratch.reset();
    for (const GoldenResult& result : results) {
        if (!arguments.json) print_result(result, false);
    }
    return conclude(arguments, results, {});
}

}  // namespace

ExitStatus compare(const Arguments& arguments) {
    std::error_code missing;
    const bool is_folder = fs::is_directory(arguments.input, missing),
               is_second_folder = fs::is_directory(arguments.second_input, missing);
    if (is_folder && is_second_folder) return compare_two_folders(arguments);
    if (is_folder || is_second_folder)
        throw Error(fmt::format("{} is a folder, but {} is not; give two files or two folders",
                                is_folder ? arguments.input : arguments.second_input,
                                is_folder ? arguments.second_input : arguments.input));
    if (!arguments.report.empty() || !arguments.junit.empty()) throw Error("--report and --junit are for two folders");

    const auto mask = arguments.comparison.find("mask");
    refuse_to_overwrite(arguments.diff, {arguments.input, arguments.second_input,
                                         mask != arguments.comparison.end() ? mask->second : ""});
    check_png_name(arguments.diff);
    const Comparison result =
        compare_files(arguments.input, arguments.second_input, make_compare_options(arguments.comparison));
    if (!arguments.diff.empty() && !result.diff.pixels.empty()) write_png(arguments.diff, result.diff);
    if (arguments.json) {
        print_json(describe(result));
    } else {
        fmt::print("{}: {}\n", result.passed ? "ok" : "FAILED", result.summary());
    }
    return result.passed ? success : failed;
}

ExitStatus test(const Arguments& arguments) {
    prepare_reports(arguments);
    if (fs::is_regular_file(arguments.input))
        throw Error(arguments.input + ": give the folder, and pick this case with --only");
    if (arguments.unused && !arguments.only.empty())
        throw Error("--unused needs every case to run, so it cannot go with --only");
    const auto show = [&](const GoldenResult& result) {
        if (!arguments.json) print_result(result, is_on(arguments.render, "quiet"));
    };
    const SuiteOptions options{
        arguments.only,    arguments.update || golden_update_requested(), arguments.comparison, arguments.render, show,
        arguments.failures};
    const std::vector<GoldenResult> results = run_suite(arguments.input, options);
    write_reports(arguments, results, options);
    if (!arguments.json &&
        std::ranges::any_of(results, [](const GoldenResult& result) { return !result.actual.empty(); }))
        fmt::print("To approve the actual images, run again with --update.\n");
    return conclude(arguments, results,
                    arguments.unused ? unused_goldens(arguments.input, results) : std::vector<std::string>());
}

}  // namespace rastile::cli
