#include <cmath>
#include <cstring>

#include "c/handles.hpp"
#include "files/text.hpp"
#include "image/formats.hpp"
#include "job/setting_readers.hpp"

using namespace rastile;
using namespace rastile::detail;

namespace {

template <class AnyImage>
auto& values_in(AnyImage& image) {
    if constexpr (std::is_same_v<const AnyImage, const Image>) {
        return image.pixels;
    } else {
        return image.values;
    }
}

std::span<const std::byte> array_in(const rastile_frame& frame, const char* array) {
    const auto bytes =
        with_array(frame.arrays, array, [](const auto& image) { return std::as_bytes(std::span(values_in(image))); });
    if (bytes.empty()) fail("the frame has no {}; ask for it when rendering", array);
    return bytes;
}

int channels_in(std::string_view array) {
    return array.ends_with("color") ? 4 : array == "normals" || array == "barycentrics" ? 3 : 1;
}

}  // namespace

rastile_frame::rastile_frame(int columns, int rows, Frame frame)
    : width(columns), height(rows), arrays(std::move(frame)) {
    lists.emplace("warnings", arrays.warnings);
    lists.emplace("notes", arrays.notes);
}

const void* rastile_frame_array(const rastile_frame* frame, const char* array, size_t* size) {
    return guarded([&] {
        const std::span<const std::byte> bytes = array_in(*required(frame, "frame"), array);
        if (size != nullptr) *size = bytes.size();
        return bytes.data();
    });
}

int rastile_frame_width(const rastile_frame* frame) { return frame != nullptr ? frame->width : 0; }
int rastile_frame_height(const rastile_frame* frame) { return frame != nullptr ? frame->height : 0; }

const char* const* rastile_frame_list(const rastile_frame* frame, const char* list) {
    return guarded([&] { return chosen_from(required(frame, "frame")->lists, list, "list").data(); });
}

rastile_frame* rastile_frame_new(int width, int height, const char* array, const void* values, size_t size) {
    return guarded([&] {
        check_image_size(width, height, "the frame");
        Frame frame;
        with_array(frame, array, [&](auto& image) {
            auto& own = values_in(image);
            const std::uint64_t needed = std::uint64_t{sizeof(own[0])} * width * height * channels_in(array);
            if (size != needed) fail("the {} of {}x{} pixels has {} bytes, not {}", array, width, height, needed, size);
            std::tie(image.width, image.height) = std::tie(width, height);
            if constexpr (requires { image.channels; }) image.channels = channels_in(array);
            own.resize(size / sizeof(own[0]));
            std::memcpy(own.data(), required(values, "values"), size);
        });
        return new rastile_frame(width, height, std::move(frame));
    });
}

rastile_frame* rastile_decode(const void* bytes, size_t size) {
    return guarded([&] {
        Frame frame;
        frame.color = decode_image(bytes_at(bytes, size));
        const int width = frame.color.width, height = frame.color.height;
        return new rastile_frame(width, height, std::move(frame));
    });
}

const void* rastile_encode(rastile_frame* frame, const char* format, const char* const* flags, size_t* size) {
    return guarded([&] {
        const std::optional<ImageFormat> chosen = image_format_of(std::string("frame.") + required(format, "format"));
        if (!chosen) fail("a frame is encoded as png, jpg, webp or exr, not '{}'", printable(format));
        const Settings settings = settings_from(flags);
        required(size, "size");
        required(frame, "frame")->encoded =
            encode_image(*chosen, frame->arrays, read_image_options(read_settings(settings)));
        *size = frame->encoded.size();
        return frame->encoded.data();
    });
}

void rastile_frame_free(rastile_frame* frame) { delete frame; }

rastile_comparison* rastile_compare(const rastile_frame* expected, const rastile_frame* actual, const char* array,
                                    const char* const* flags) {
    return guarded([&] {
        const CompareOptions options = make_compare_options(settings_from(flags));
        array_in(*required(expected, "expected"), array);
        array_in(*required(actual, "actual"), array);
        auto comparison = std::make_unique<rastile_comparison>();
        with_array(expected->arrays, array, [&](const auto& first) {
            with_array(actual->arrays, array, [&](const auto& second) {
                if constexpr (std::is_same_v<decltype(first), decltype(second)>)
                    comparison->result = compare(first, second, options);
            });
        });
        comparison->summary = comparison->result.summary();
        Frame diff;
        diff.color = std::move(comparison->result.diff);
        if (comparison->result.same_size())
            comparison->diff.emplace(expected->width, expected->height, std::move(diff));
        return comparison.release();
    });
}

int rastile_comparison_passed(const rastile_comparison* comparison) {
    return comparison != nullptr && comparison->result.passed ? 1 : 0;
}

const char* rastile_comparison_summary(const rastile_comparison* comparison) {
    return guarded([&] { return required(comparison, "comparison")->summary.c_str(); });
}

double rastile_comparison_measure(const rastile_comparison* comparison, const char* measure) {
    const auto look_up = [&] {
        const Comparison& result = required(comparison, "comparison")->result;
        const std::map<std::string_view, double> measures{{"differing-pixels", result.differing_pixels},
                                                          {"compared-pixels", result.compared_pixels},
                                                          {"worst-difference", result.worst_difference},
                                                          {"psnr", result.psnr},
                                                          {"ssim", result.ssim}};
        return chosen_from(measures, measure, "measure");
    };
    return guarded(look_up, std::nan(""));
}

rastile_frame* rastile_comparison_diff(rastile_comparison* comparison) {
    return guarded([&] {
        std::optional<rastile_frame>& diff = required(comparison, "comparison")->diff;
        if (!diff) fail("frames of different sizes have no diff");
        return &*diff;
    });
}

void rastile_comparison_free(rastile_comparison* comparison) { delete comparison; }
