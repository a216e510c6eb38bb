#include "golden/golden_files.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "image/npy.hpp"
#include "platform/process.hpp"
#include "rastile/load.hpp"
#include "rastile/write.hpp"

namespace rastile {
namespace detail {
namespace {

/// `compare_with` reads the golden file, and `write` writes the actual value.
template <class Compare, class Write>
GoldenResult check_file(const GoldenPlace& place, const std::string& extension, bool update,
                        const Compare& compare_with, const Write& write) {
    using Status = GoldenResult::Status;
    const fs::path golden = place.stem.string() + ".golden" + extension;
    const fs::path actual = place.failure_stem.string() + ".actual" + extension,
                   diff = place.failure_stem.string() + ".diff.png";
    GoldenResult result =
        result_of(place.stem.filename().string(), Status::failed, "there is no golden image " + golden.string());
    std::error_code ignored;
    fs::remove(actual, ignored);
    fs::remove(diff, ignored);

    std::optional<Comparison> comparison;
    if (fs::exists(golden, ignored)) comparison = compare_with(golden, result);
    if (comparison) {
        result.golden = golden;
        record_comparison(std::move(*comparison), update ? fs::path() : diff, result);
    }
    if (result.ok()) return result;

    create_folder((update ? golden : actual).parent_path());
    write(update ? golden : actual);
    if (update) {
        result.status = Status::updated;
        result.golden = golden;
        result.message = "wrote " + golden.string() + (result.comparison ? "; " + result.message : "");
        return result;
    }
    result.actual = actual;
    if (result.comparison) result.message += "\ngolden: " + golden.string();
    result.message += "\nactual: " + actual.string();
    if (!result.diff.empty()) result.message += "\ndiff:   " + diff.string();
    return result;
}

/// What `read` gives. If that throws, `result` is broken.
template <class Read>
auto read_golden(const Read& read, GoldenResult& result) -> std::optional<decltype(read())> {
    try {
        return read();
    } catch (const Error& error) {
        result.status = GoldenResult::Status::broken;
        result.message = error.what();
        return std::nullopt;
    }
}

template <class T>
DataImage<T> read_array(const fs::path& path) {
    const std::string bytes = read_file(path);
    const DataImage<ExactNumber> exact = naming(path.string(), [&] { return decode_npy(bytes); });
    DataImage<T> array{exact.width, exact.height, exact.channels, {}};
    for (const ExactNumber& number : exact.values) {
        if (std::is_integral_v<T> && !number.is_int32()) fail("{}: it does not hold IDs", path.string());
        array.values.push_back(static_cast<T>(number.rounded));
    }
    return array;
}

template <class T>
GoldenResult check_array(const DataImage<T>& data, const GoldenPlace& place, CompareOptions options, bool update) {
    const StandardFloats floats;
    if (std::is_floating_point_v<T> && options.tolerance == 0) {
        constexpr double few_rounding_steps = 1e-6;
        for (const double value : data.values) {
            // Like infinity, the largest float marks "nothing here", and says nothing of the data's scale.
            if (std::abs(value) < std::numeric_limits<float>::max())
                options.tolerance = std::max(options.tolerance, std::abs(value) * few_rounding_steps);
        }
    }
    const auto compare_with = [&](const fs::path& path, GoldenResult& result) {
        const auto expected = read_golden([&] { return read_array<T>(path); }, result);
        return expected ? std::optional(compare(*expected, data, options)) : std::nullopt;
    };
    return check_file(place, ".npy", update, compare_with, [&](const fs::path& path) { write_npy(path, data); });
}

}  // namespace

void record_comparison(Comparison comparison, const fs::path& diff, GoldenResult& result) {
    result.status = comparison.passed ? GoldenResult::Status::passed : GoldenResult::Status::failed;
    result.message = comparison.summary();
    if (!comparison.passed && !comparison.diff.pixels.empty() && !diff.empty()) {
        create_folder(diff.parent_path());
        write_png(diff, comparison.diff);
        result.diff = diff;
    }
    comparison.diff = {};
    result.comparison = std::move(comparison);
}

GoldenResult check_golden_at(const Image& image, const GoldenPlace& place, const CompareOptions& options, bool update) {
    const auto compare_with = [&](const fs::path& path, GoldenResult& result) {
        const auto expected = read_golden([&] { return read_image(path); }, result);
        return expected ? std::optional(compare(*expected, image, options)) : std::nullopt;
    };
    return check_file(place, ".png", update, compare_with, [&](const fs::path& path) { write_png(path, image); });
}

GoldenResult check_pinned(const Frame& frame, std::string_view name, const GoldenPlace& place,
                          const CompareOptions& options, bool update) {
    const GoldenPlace own{fmt::format("{}.{}", place.stem.string(), name),
                          fmt::format("{}.{}", place.failure_stem.string(), name)};
    if (name.ends_with("-ids"))
        return check_array(name == "object-ids" ? frame.object_ids : frame.triangle_ids, own, options, update);
    return check_array(name == "depth"     ? frame.depth
                       : name == "normals" ? frame.normals
                                           : frame.barycentrics,
                       own, options, update);
}

}  // namespace detail

GoldenResult check_golden(const Image& image, const std::filesystem::path& stem, const CompareOptions& options,
                          bool update) {
    return detail::check_golden_at(image, {stem}, options, update);
}

GoldenResult check_golden_data(const DataImage<float>& data, const std::filesystem::path& stem,
                               const CompareOptions& options, bool update) {
    return detail::check_array(data, {stem}, options, update);
}

GoldenResult check_golden_data(const DataImage<std::int32_t>& data, const std::filesystem::path& stem,
                               const CompareOptions& options, bool update) {
    return detail::check_array(data, {stem}, options, update);
}

bool golden_update_requested() {
    const std::string value = platform::environment_variable("RASTILE_UPDATE_GOLDEN").value_or("");
    return !value.empty() && value != "0";
}

}  // namespace rastile
