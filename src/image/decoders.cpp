#include "image/decoders.hpp"

#include "base/srgb.hpp"
#include "base/standard_floats.hpp"
#include "files/file_kind.hpp"
#include "files/files.hpp"
#include "image/codecs.hpp"
#include "rastile/limits.hpp"
#include "rastile/load.hpp"

namespace rastile {
namespace detail {
namespace {

/// Stored pictures rest on stb_image's rounding, so libjpeg gets only what that refuses, such as arithmetic coding.
Pixels decode_jpeg(std::string_view bytes) {
    try {
        return decode_with_stb(bytes);
    } catch (const Error&) {
        const std::optional<PixelFormat> format = jpeg_format(bytes);
        if (!format) throw;
        Pixels pixels(*format);
        const auto keep = [&](int y, const std::uint8_t* row) { std::copy_n(row, pixels.stride, pixels.row(y)); };
        if (!stream_jpeg(bytes, keep, nullptr)) throw;
        return pixels;
    }
}

}  // namespace

bool is_webp(std::string_view bytes) {
    return bytes.starts_with("RIFF") && bytes.size() >= 12 && bytes.substr(8, 4) == "WEBP";
}

bool is_tiff(std::string_view bytes) {
    using namespace std::string_view_literals;
    return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) || bytes.starts_with("II+\0"sv) ||
           bytes.starts_with("MM\0+"sv);
}

bool is_exr(std::string_view bytes) { return bytes.starts_with("\x76\x2F\x31\x01"); }

Pixels to_wide_pixels(const DataImage<float>& linear, ColorSpace space) {
    Pixels pixels({linear.width, linear.height, 4, true});
    parallel_for(pixels.format.pixel_count(), 4096, [&](std::size_t index) {
        const float* rgba = &linear.values[4 * index];
        const double alpha = rgba[3] > 0 ? std::min(rgba[3], 1.0F) : 0;
        for (std::size_t channel = 0; channel < 4; ++channel) {
            const bool is_encoded = channel < 3 && space == ColorSpace::srgb;
            const double level = is_encoded          ? linear_to_srgb(rgba[channel] / (alpha > 0 ? alpha : 1))
                                 : rgba[channel] > 0 ? rgba[channel]
                                                     : 0;
            const auto value = static_cast<std::uint16_t>(std::lround(std::min(level, 1.0) * 65535));
            std::memcpy(&pixels.bytes[8 * index + 2 * channel], &value, 2);
        }
    });
    return pixels;
}

void check_decodable_size(long long width, long long height) {
    constexpr long long longest = 1 << 20, most_pixels = 1LL * limits::image_side * limits::image_side;
    if (width < 1 || height < 1) fail("the image is damaged (it has no size)");
    if (std::max(width, height) <= longest && width * height <= most_pixels) return;
    throw ImageTooLarge(fmt::format("the image is {}x{}, past the limit of {} pixels", width, height, most_pixels));
}

// NOLINTNEXTLINE(misc-no-recursion): once
Pixels decode_pixels(std::string_view bytes, std::string* flaw, ColorSpace space) {
    if (is_jpeg(bytes)) return decode_jpeg(bytes);
    if (is_webp(bytes)) return codec<WebpCodec>().decode(bytes);
    if (is_tiff(bytes)) return codec<TiffCodec>().decode(bytes);
    if (is_ktx2(bytes)) return decode_ktx2(bytes);
    if (is_exr(bytes)) return to_wide_pixels(codec<ExrCodec>().decode(bytes), space);
    if (is_radiance(bytes)) return to_wide_pixels(decode_radiance(bytes), space);
    if (const std::optional<std::string> closed = closed_png(bytes)) {
        Pixels pixels = decode_pixels(*closed, nullptr, space);
        if (flaw != nullptr) *flaw = "it has no closing chunk";
        return pixels;
    }
    if (std::optional<Pixels> pixels = is_png(bytes) ? decode_png(bytes, flaw) : std::nullopt)
        return std::move(*pixels);
    return decode_with_stb(bytes);
}

Image to_image(const Pixels& pixels) {
    const PixelFormat format = pixels.format;
    Image image(format.width, format.height);
    std::uint8_t* out = image.pixels.data();
    pixels.for_each_row([&](int /*y*/, const std::uint8_t* row) {
        for (int x = 0; x < format.width; ++x) {
            for (int channel = 0; channel < 4; ++channel) *out++ = format.read(row, x, channel) >> 8;
        }
    });
    return image;
}

Pixels oriented(const Pixels& pixels, int orientation) {
    const bool swaps_axes = orientation >= 5 && orientation <= 8;
    const bool mirrors_columns = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
    const bool mirrors_rows = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    const PixelFormat from = pixels.format;
    PixelFormat to = from;
    if (swaps_axes) std::swap(to.width, to.height);
    Pixels result(to);
    const std::size_t size = from.row_bytes() / from.width;
    for (int y = 0; y < to.height; ++y) {
        for (int x = 0; x < to.width; ++x) {
            const int column = swaps_axes ? y : x, row = swaps_axes ? x : y;
            const std::uint8_t* source = pixels.row(mirrors_rows ? from.height - 1 - row : row);
            std::copy_n(source + size * (mirrors_columns ? from.width - 1 - column : column), size,
                        result.row(y) + size * x);
        }
    }
    return result;
}

std::optional<PixelFormat> streamed_format(std::string_view bytes) {
    return is_png(bytes) ? png_format(bytes) : is_jpeg(bytes) ? jpeg_format(bytes) : std::nullopt;
}

bool stream_pixels(std::string_view bytes, RowSink sink, std::string* flaw) {
    return is_png(bytes) ? stream_png(bytes, sink, flaw) : stream_jpeg(bytes, sink, flaw);
}

}  // namespace detail

Image decode_image(std::string_view bytes) {
    const detail::StandardFloats floats;
    return detail::to_image(detail::decode_pixels(bytes));
}

Environment load_environment(const std::filesystem::path& path) {
    using namespace detail;
    const StandardFloats floats;
    const std::string bytes = read_file(path);
    return naming(path.string(), [&] {
        if (!is_exr(bytes) && !is_radiance(bytes))
            fail("this is {}, not an .hdr or .exr picture",
                 describe_foreign_file(bytes).value_or("some other kind of file"));
        return Environment(is_exr(bytes) ? codec<ExrCodec>().decode(bytes) : decode_radiance(bytes));
    });
}

Image read_image(const std::filesystem::path& path) {
    const std::string bytes = detail::read_file(path);
    return detail::naming(path.string(), [&] { return decode_image(bytes); });
}

}  // namespace rastile
