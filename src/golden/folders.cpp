#include <set>

#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "files/folder_tree.hpp"
#include "files/text.hpp"
#include "golden/golden_files.hpp"
#include "golden/markup.hpp"

namespace rastile {

using namespace detail;

namespace {

void add_picture_names(const fs::path& folder, std::set<std::string>& names) {
    constexpr std::array extensions{".png",  ".jpg", ".jpeg", ".webp", ".exr", ".tif",
                                    ".tiff", ".bmp", ".tga",  ".gif",  ".hdr", ".npy"};
    for (const fs::path& path : files_below(folder)) {
        if (std::ranges::find(extensions, to_lower(path.extension().string())) != extensions.end())
            names.insert(path.lexically_relative(folder).generic_string());
    }
}

GoldenResult compare_pair(const fs::path& expected, const fs::path& actual, const CompareOptions& options,
                          const fs::path& diff) {
    std::error_code ignored;
    const bool has_expected = fs::exists(expected, ignored), has_actual = fs::exists(actual, ignored);
    GoldenResult result =
        result_of("", GoldenResult::Status::failed, "there is no " + (has_expected ? actual : expected).string());
    try {
        if (has_expected && has_actual) record_comparison(compare_files(expected, actual, options), diff, result);
    } catch (const Error& error) {
        return result_of("", GoldenResult::Status::broken, error.what());
    }
    if (has_expected) result.golden = expected;
    if (has_actual && !result.ok()) {
        result.actual = actual;
        result.approval = fmt::format("cp -- {} {}", shell_word(actual.string()), shell_word(expected.string()));
    }
    return result;
}

}  // namespace

std::vector<GoldenResult> compare_folders(const fs::path& expected, const fs::path& actual,
                                          const CompareOptions& options, const fs::path& diffs) {
    if (!diffs.empty() && (is_inside(diffs / "diff", expected) || is_inside(diffs / "diff", actual)))
        fail("{}: the diffs cannot go inside a folder that is compared", diffs.string());
    std::set<std::string> names;
    add_picture_names(expected, names);
    add_picture_names(actual, names);
    if (names.empty())
        fail("{} and {}: there are no images or .npy arrays to compare", expected.string(), actual.string());
    std::vector<GoldenResult> results;
    for (const std::string& name : names) {
        double milliseconds = 0;
        Stopwatch stopwatch(&milliseconds);
        results.push_back(compare_pair(expected / name, actual / name, options,
                                       diffs.empty() ? diffs : diffs / (name + ".diff.png")));
        stopwatch.switch_to(nullptr);
        results.back().name = name;
        results.back().seconds = milliseconds / 1000;
    }
    return results;
}

}  // namespace rastile
