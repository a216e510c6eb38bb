#include <algorithm>

#include "commands.hpp"
#include "console.hpp"
#include "json_output.hpp"
#include "rastile/golden.hpp"
#include "rastile/write.hpp"

namespace rastile::cli {
namespace {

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

}  // namespace

ExitStatus compare(const Arguments& arguments) {
    const auto mask = arguments.comparison.find("mask");
    refuse_to_overwrite(arguments.diff, {arguments.input, arguments.second_input,
                                         mask != arguments.comparison.end() ? mask->second : ""});
    check_png_name(arguments.diff);
    const Comparison result =
        compare_files(arguments.input, arguments.second_input, make_compare_options(arguments.comparison));
    if (!arguments.diff.empty() && result.same_size()) write_png(arguments.diff, result.diff);
    if (arguments.json) {
        print_json(describe(result));
    } else {
        fmt::print("{}: {}\n", result.passed ? "ok" : "FAILED", result.summary());
    }
    return result.passed ? success : failed;
}

ExitStatus test(const Arguments& arguments) {
    for (const std::string& output : {arguments.junit, arguments.report}) {
        if (output.ends_with(".scene.json") || output.ends_with(".golden.png"))
            throw Error(output + ": a report cannot have the name of a test's input");
        std::error_code left_to_the_write;
        std::filesystem::create_directories(std::filesystem::path(output).parent_path(), left_to_the_write);
    }
    if (std::filesystem::is_regular_file(arguments.input))
        throw Error(arguments.input + ": give the folder, and pick this case with --only");
    const SuiteOptions options{
        arguments.only, arguments.update, arguments.comparison, arguments.render,
        [&](const GoldenResult& result) { print_result(result, is_on(arguments.render, "quiet")); }};
    const std::vector<GoldenResult> results = run_suite(arguments.input, options);
    if (!arguments.junit.empty()) write_junit(arguments.junit, results);
    if (!arguments.report.empty()) write_report(arguments.report, results, arguments.input, options);
    const std::ptrdiff_t passed = std::ranges::count_if(results, &GoldenResult::ok);
    if (std::ranges::any_of(results, [](const GoldenResult& result) { return !result.actual.empty(); })) {
        fmt::print("To approve the actual images, run again with --update.\n");
    }
    const std::ptrdiff_t updated = std::ranges::count(results, GoldenResult::Status::updated, &GoldenResult::status);
    fmt::print("{} passed, {} failed{}\n", passed, std::ssize(results) - passed,
               updated > 0 ? fmt::format("; {} updated", updated) : "");
    return passed == std::ssize(results) ? success : failed;
}

}  // namespace rastile::cli
