// Pictures and golden images.
#include "bindings.hpp"

namespace rastile::python {
namespace {

Frame frame_of(const Array<std::uint8_t>& color, const std::optional<Array<float>>& float_color) {
    Frame frame;
    frame.color = to_image(color);
    if (float_color) frame.float_color = to_data(*float_color);
    return frame;
}

py::object to_pixels(Image image) { return to_array(std::move(image.pixels), {image.height, image.width, 4}); }

/// Calls `use` with the array as an `Image`, or as data of floats or IDs.
template <class Use>
auto by_kind(const py::object& array, const Use& use) {
    if (array.attr("dtype").attr("kind").cast<std::string>() == "f")
        return use([](const py::object& any) { return to_data<float>(any); });
    if (array.attr("itemsize").cast<int>() > 1)
        return use([](const py::object& any) { return to_data<std::int32_t>(any); });
    return use([](const py::object& any) { return to_image(any); });
}

py::dict compare_arrays(const py::object& expected, const py::object& actual, const Settings& settings) {
    Comparison result = by_kind(expected, [&](const auto& convert) {
        const auto a = convert(expected), b = convert(actual);
        const ReleasedGil released;
        return compare(a, b, make_compare_options(settings));
    });
    using namespace py::literals;
    return py::dict("passed"_a = result.passed, "summary"_a = result.summary(),
                    "differing_pixels"_a = result.differing_pixels, "compared_pixels"_a = result.compared_pixels,
                    "worst_difference"_a = result.worst_difference, "psnr"_a = result.psnr, "ssim"_a = result.ssim,
                    "diff"_a = to_pixels(std::move(result.diff)));
}

/// As plain values, which pytest can pass between its processes.
using PlainResult = std::tuple<int, std::string, std::array<std::string, 3>, std::array<int, 4>>;

py::tuple check_against_golden(const py::object& array, const fs::path& stem, const Settings& settings) {
    const GoldenResult result = by_kind(array, [&](const auto& convert) {
        const auto actual = convert(array);
        const ReleasedGil released;
        CompareOptions options = make_compare_options(settings);
        if constexpr (std::is_same_v<decltype(actual), const Image>) {
            if (!settings.contains("tolerance")) options.tolerance = golden_tolerance;
            return check_golden(actual, stem, options, golden_update_requested());
        } else {
            return check_golden_data(actual, stem, options, golden_update_requested());
        }
    });
    const PixelRect box = result.comparison.value_or(Comparison()).differing_box;
    const auto whole = [](const fs::path& path) {
        return py::bytes((path.empty() ? path : fs::absolute(path)).string());
    };
    return py::make_tuple(result.ok(),
                          py::make_tuple(static_cast<int>(result.status), to_text(result.message),
                                         py::make_tuple(whole(result.golden), whole(result.actual), whole(result.diff)),
                                         py::make_tuple(box.x, box.y, box.width, box.height)));
}

void report(const fs::path& path, const fs::path& folder,
            const std::vector<std::tuple<std::string, std::string, PlainResult>>& cases) {
    std::vector<GoldenResult> results;
    for (const auto& [name, approval, plain] : cases) {
        const auto& [status, message, files, box] = plain;
        Comparison comparison;
        comparison.differing_box = {box[0], box[1], box[2], box[3]};
        const auto if_there = [](const fs::path& file) { return fs::exists(file) ? file : fs::path(); };
        results.push_back({name, static_cast<GoldenResult::Status>(status), message, if_there(files[0]),
                           if_there(files[1]), if_there(files[2]), 0, comparison, approval});
    }
    write_report(path, results, folder);
}

}  // namespace

void bind_files(py::module_& module) {
    module.def("read_image", [](const fs::path& path) { return to_pixels(read_image(path)); });
    module.def("encode_png", [](const Array<std::uint8_t>& color) {
        const Image image = to_image(color);
        std::string png;
        {
            const ReleasedGil released;
            png = encode_png(image);
        }
        return py::bytes(png);
    });
    module.def("write_image", [](const fs::path& path, const Array<std::uint8_t>& color,
                                 const std::optional<Array<float>>& float_color, int quality, int bit_depth) {
        const Frame frame = frame_of(color, float_color);
        const ReleasedGil released;
        write_image(path, frame, {quality, bit_depth});
    });
    module.def("write_depth_png", [](const fs::path& path, const Array<float>& depth, double scale) {
        const DataImage<float> data = to_data(depth);
        const ReleasedGil released;
        write_depth_png(path, data, scale);
    });
    module.def("compare", compare_arrays);
    module.def("check_golden", check_against_golden);
    module.def("golden_update_requested", golden_update_requested);
    module.def("write_report", report);
}

}  // namespace rastile::python
