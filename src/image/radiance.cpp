// Radiance's .hdr files: Ward, "Real Pixels", Graphics Gems II. stb_image reads them too, but can loop for ever on one
// that is cut short.
#include <bit>

#include "files/numbers.hpp"
#include "image/decoders.hpp"

namespace rastile::detail {
namespace {

std::string_view take_bytes(std::string_view& bytes, std::size_t count) {
    if (bytes.size() < count) fail("the image is damaged (cut short)");
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
}

std::string_view take_header_line(std::string_view& bytes) {
    std::string_view line = take_bytes(bytes, bytes.find('\n'));
    bytes.remove_prefix(1);
    if (line.ends_with('\r')) line.remove_suffix(1);
    return line;
}

/// Into four planes: red, green, blue and exponent.
void read_scanline(std::string_view& bytes, std::size_t width, std::uint8_t* planes) {
    const std::array<char, 4> packed_mark{2, 2, static_cast<char>(width >> 8), static_cast<char>(width)};
    if (width < 8 || !bytes.starts_with({packed_mark.data(), packed_mark.size()})) {
        const std::string_view plain = take_bytes(bytes, 4 * width);
        for (std::size_t i = 0; i < plain.size(); ++i) planes[i % 4 * width + i / 4] = plain[i];
        return;
    }
    bytes.remove_prefix(packed_mark.size());
    for (std::size_t at = 0; at < 4 * width;) {
        const auto code = static_cast<std::uint8_t>(take_bytes(bytes, 1)[0]);
        const std::size_t count = code > 128 ? code - 128 : code;
        if (count == 0 || at + count > 4 * width) fail("the image is damaged (a run passes the end of its row)");
        if (code > 128) {
            std::fill_n(planes + at, count, take_bytes(bytes, 1)[0]);
        } else {
            std::ranges::copy(take_bytes(bytes, count), planes + at);
        }
        at += count;
    }
}

}  // namespace

bool is_radiance(std::string_view bytes) { return bytes.starts_with("#?RADIANCE") || bytes.starts_with("#?RGBE"); }

DataImage<float> decode_radiance(std::string_view bytes) {
    for (std::string_view line; !(line = take_header_line(bytes)).empty();) {
        if (line.starts_with("FORMAT=") && trim(line) != "FORMAT=32-bit_rle_rgbe")
            fail("'{}' is not supported; save the image as RGBE", printable(line));
    }
    std::string_view size = take_header_line(bytes);
    const auto side = [&](std::string_view axis) {
        if (take_word(size) != axis) fail("the image's rows must run from the top left (-Y +X)");
        return static_cast<int>(std::clamp(parse_number(take_word(size)).value_or(0), 0.0, 1e9));
    };
    DataImage<float> image{.channels = 4, .values = {}};
    image.height = side("-Y");
    image.width = side("+X");
    check_image_size(image.width, image.height, "the image");
    const std::size_t width = image.width, count = width * image.height;
    // Two bytes give at most 127 of a channel's values.
    if (bytes.size() < count / 16) fail("the image is damaged (cut short)");

    resize_large(image.values, 4 * count);
    std::vector<std::uint8_t> planes(4 * width);
    for (float* out = image.values.data(); out != image.values.data() + 4 * count;) {
        read_scanline(bytes, width, planes.data());
        for (std::size_t x = 0; x < width; ++x) {
            // The value is the mantissa times 2^(exponent − 136).
            const auto scale = std::bit_cast<float>(std::max(planes[3 * width + x] - 9, 0) << 23);
            for (std::size_t channel = 0; channel < 3; ++channel)
                *out++ = static_cast<float>(planes[channel * width + x]) * scale;
            *out++ = 1;
        }
    }
    return image;
}

}  // namespace rastile::detail
