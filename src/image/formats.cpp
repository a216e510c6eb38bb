#include "image/formats.hpp"

#include <cmath>

#include "base/standard_floats.hpp"
#include "files/bytes.hpp"
#include "files/files.hpp"
#include "files/text.hpp"
#include "image/codecs.hpp"
#include "image/decoders.hpp"
#include "image/encoders.hpp"
#include "image/npy.hpp"

namespace rastile {
namespace detail {
namespace {

const DataImage<float>& float_color_of(const Frame& frame) {
    if (!has_its_size(frame.float_color) || frame.float_color.channels != 4)
        fail("EXR and 16-bit PNG need the frame's float colour: ask for it in the render options");
    return frame.float_color;
}

std::string encode_16_bit_png(const DataImage<float>& linear) {
    const Pixels pixels = to_wide_pixels(linear);
    bool has_alpha = false;
    for (std::size_t i = 3; i < linear.values.size(); i += 4) has_alpha |= linear.values[i] < 1;
    DataImage<std::uint16_t> image{linear.width, linear.height, has_alpha ? 4 : 3, {}};
    image.values.reserve(pixels.format.pixel_count() * image.channels);
    for (std::size_t i = 0; i < pixels.format.pixel_count(); ++i) {
        for (int channel = 0; channel < image.channels; ++channel)
            image.values.push_back(pixels.format.read(pixels.row(0), i, channel));
    }
    return encode_wide_png(image);
}

}  // namespace

std::optional<ImageFormat> image_format_of(const fs::path& path) {
    const std::string extension = to_lower(path.extension().string());
    if (extension.empty() || extension == ".png") return ImageFormat::png;
    if (extension == ".jpg" || extension == ".jpeg") return ImageFormat::jpeg;
    if (extension == ".webp") return ImageFormat::webp;
    return extension == ".exr" ? std::optional(ImageFormat::exr) : std::nullopt;
}

std::string encode_image(ImageFormat format, const Frame& frame, const ImageOptions& options) {
    const StandardFloats floats;
    if (options.quality < 1 || options.quality > 100)
        fail("the quality must be from 1 to 100, not {}", options.quality);
    if (options.bit_depth != 8 && options.bit_depth != 16)
        fail("the bit depth must be 8 or 16, not {}", options.bit_depth);
    if (format == ImageFormat::exr) return codec<ExrCodec>().encode(float_color_of(frame));
    if (format == ImageFormat::png && options.bit_depth == 16) return encode_16_bit_png(float_color_of(frame));
    if (frame.color.pixels.empty()) fail("the frame has no colour");
    check_pixels(frame.color, "the image");
    if (format == ImageFormat::png) return encode_png(frame.color);
    return format == ImageFormat::jpeg ? encode_jpeg(frame.color, options.quality)
                                       : codec<WebpCodec>().encode(frame.color, options.quality);
}

std::string encode_depth_png(const DataImage<float>& depth, double scale) {
    const StandardFloats floats;
    if (!has_its_size(depth) || depth.channels != 1)
        fail("the depth image is empty, or its values do not match its size");
    if (!(scale > 0 && std::isfinite(scale))) fail("the depth scale must be positive, not {}", scale);
    DataImage<std::uint16_t> image{depth.width, depth.height, 1, std::vector<std::uint16_t>(depth.values.size())};
    std::ranges::transform(depth.values, image.values.begin(), [&](float distance) {
        const double steps = std::rint(distance * scale);
        return static_cast<std::uint16_t>(steps > 0 && steps <= 65535 ? steps : 0);
    });
    return encode_wide_png(image);
}

bool is_whole_image(std::string_view bytes) {
    if (is_png(bytes)) return bytes.ends_with("IEND\xAE\x42\x60\x82");
    if (is_jpeg(bytes)) return bytes.ends_with("\xFF\xD9");
    if (is_webp(bytes)) return read_little_endian<std::uint32_t>(&bytes[4]) + std::size_t{8} == bytes.size();
    return is_exr(bytes) && !codec<ExrCodec>().decode(bytes).values.empty();
}

}  // namespace detail

void write_image(const std::filesystem::path& path, const Frame& frame, const ImageOptions& options) {
    const std::optional<detail::ImageFormat> format = detail::image_format_of(path);
    if (!format) detail::fail("{}: a frame is saved as a .png, .jpg, .webp or .exr file", path.string());
    detail::write_file(path, detail::encode_image(*format, frame, options));
}

void write_depth_png(const std::filesystem::path& path, const DataImage<float>& depth, double scale) {
    detail::write_file(path, detail::encode_depth_png(depth, scale));
}

}  // namespace rastile
