#pragma once

#include <functional>
#include <vector>

#include "rastile/compare.hpp"

namespace rastile {

/// The levels of 255 within which later releases keep each colour.
inline constexpr double golden_tolerance = 2;

struct GoldenResult {
    enum class Status {
        passed,
        updated,  ///< The golden image was missing or different, and has been written.
        failed,   ///< It is missing or different.
        broken    ///< The scene or the golden image could not be read.
    };

    std::string name;
    Status status = Status::broken;
    std::string message;  ///< What differed and where the pictures are, or the error.
    /// Each is empty unless that file is there.
    std::filesystem::path golden, actual, diff;
    double seconds = 0;
    std::optional<Comparison> comparison{};  ///< If there was one. Its `diff` is left empty.
    std::string approval{};  ///< For a report: the command that accepts the change, if that is not `rastile test`.

    bool ok() const { return status == Status::passed || status == Status::updated; }
};

/// Compares `image` with `stem` + ".golden.png". A failure leaves ".actual.png" and ".diff.png" beside that, and a
/// pass removes them. The golden image is written only with `update`, and only if it is missing or fails.
RASTILE_API GoldenResult check_golden(const Image& image, const std::filesystem::path& stem,
                                      const CompareOptions& options = {.tolerance = golden_tolerance},
                                      bool update = false);

/// The same for depth, normals or IDs, in ".golden.npy" and ".actual.npy". If `options` has no tolerance, floats may
/// be off by a few rounding steps, as they may between releases.
RASTILE_API GoldenResult check_golden_data(const DataImage<float>& data, const std::filesystem::path& stem,
                                           const CompareOptions& options = {}, bool update = false);
RASTILE_API GoldenResult check_golden_data(const DataImage<std::int32_t>& data, const std::filesystem::path& stem,
                                           const CompareOptions& options = {}, bool update = false);

/// Whether the environment variable RASTILE_UPDATE_GOLDEN is set to anything but "" or "0".
RASTILE_API bool golden_update_requested();

struct SuiteOptions {
    /// Cases to run: whole names, or else last parts of names, folders, or patterns with * and ?. If empty, all.
    std::vector<std::string> only{};
    bool update = false;
    Settings comparison{};  ///< Overrides each scene's "compare" key.
    Settings render{};      ///< Overrides each scene's "render" key.
    /// Called after each case.
    std::function<void(const GoldenResult&)> on_result{};
    /// If given, failures leave their files below this folder, and not beside the golden ones.
    std::filesystem::path failures{};
};

/// Renders each NAME.scene.json below `folder`, and checks it against NAME.golden.png. A case's name is its path
/// from `folder`. A folder with no cases, or an entry of `only` that picks none, gives a failed result.
/// Each kind of data that a case pins is a result of its own, such as "chair:depth".
RASTILE_API std::vector<GoldenResult> run_suite(const std::filesystem::path& folder, const SuiteOptions& options = {});

/// Compares the images and .npy arrays below two folders, by their paths. One that either lacks fails.
/// If `diffs` is given, each failure's diff is written below it.
RASTILE_API std::vector<GoldenResult> compare_folders(const std::filesystem::path& expected,
                                                      const std::filesystem::path& actual,
                                                      const CompareOptions& options = {},
                                                      const std::filesystem::path& diffs = {});

RASTILE_API void write_junit(const std::filesystem::path& path, const std::vector<GoldenResult>& results);
/// One self-contained HTML page. `folder` and `options` are the suite's, for the commands that approve changes.
RASTILE_API void write_report(const std::filesystem::path& path, const std::vector<GoldenResult>& results,
                              const std::filesystem::path& folder, const SuiteOptions& options = {});

}  // namespace rastile
