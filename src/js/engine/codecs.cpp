// In the place of libjpeg, utf8proc and the optional libraries.
#include "image/codecs.hpp"

#include "files/bytes.hpp"
#include "files/text.hpp"
#include "image/decoders.hpp"
#include "js/engine/host.hpp"

namespace rastile::detail {
namespace {

/// The host's decoders always give RGBA.
void take_rows(const val& rgba, const PixelFormat& format, RowSink sink) {
    constexpr int strip_rows = 32;
    const std::size_t rgba_bytes = std::size_t{4} * format.width;
    Buffer<std::uint8_t> strip(strip_rows * rgba_bytes), row(rgba_bytes);
    for (int y = 0; y < format.height; ++y) {
        if (y % strip_rows == 0)
            copy_from(rgba.call<val>("subarray", y * rgba_bytes, (y + strip_rows) * rgba_bytes), strip.data());
        const std::uint8_t* from = &strip[y % strip_rows * rgba_bytes];
        for (int x = 0; x < format.width; ++x) std::memcpy(&row[x * format.channels], from + 4 * x, 4);
        sink(y, row.data());
    }
}

/// RFC 9649, sections 2.5 to 2.7.
PixelFormat webp_format(std::string_view bytes) {
    constexpr std::size_t header_bytes = 30;
    std::string header(bytes.substr(0, header_bytes));
    header.resize(header_bytes + 1);
    const auto bits = [&](std::size_t byte, int first, int count) {
        return static_cast<int>(read_little_endian<std::uint32_t>(&header[byte]) >> first & ((1U << count) - 1));
    };
    const std::string kind = header.substr(12, 4);
    if (kind == "VP8 ") return {bits(26, 0, 14), bits(26, 16, 14), 3};
    if (kind == "VP8L") return {bits(21, 0, 14) + 1, bits(21, 14, 14) + 1, 3 + bits(21, 28, 1)};
    if (kind != "VP8X") fail("the image is damaged (bad WebP header)");
    if (bits(20, 1, 1) != 0) fail("this is an animation, not one image");
    return {bits(24, 0, 24) + 1, bits(27, 0, 24) + 1, 3 + bits(20, 4, 1)};
}

Pixels decode_webp(std::string_view bytes) {
    const PixelFormat format = webp_format(bytes);
    check_decodable_size(format.width, format.height);
    Pixels pixels(format);
    const val rgba = ask_host("decodeWebp", view_of(bytes), format.width, format.height);
    if (rgba.isUndefined()) fail("the image is damaged (bad WebP data)");
    take_rows(rgba, format, [&](int y, const std::uint8_t* row) { std::copy_n(row, pixels.stride, pixels.row(y)); });
    return pixels;
}

std::string encode_webp(const Image& image, int quality) {
    constexpr int longest_side = 16383;
    if (std::max(image.width, image.height) > longest_side)
        fail("a WebP picture has at most {} pixels a side", longest_side);
    const val rgba = view_of({reinterpret_cast<const char*>(image.pixels.data()), image.pixels.size()});
    return ask_host("encodeWebp", rgba, image.width, image.height, quality).as<std::string>();
}

DracoMesh decode_draco_mesh(std::string_view bytes) {
    const val decoded = ask_host("decodeDraco", view_of(bytes)), attributes = decoded["attributes"];
    DracoMesh mesh;
    mesh.indices.resize(decoded["indices"]["length"].as<std::size_t>() / sizeof(std::uint32_t));
    copy_from(decoded["indices"], mesh.indices.data());
    for (const val& attribute : attributes) {
        mesh.attributes.try_emplace(attribute["id"].as<std::uint32_t>(),
                                    DracoMesh::Attribute{.element_bytes = attribute["elementBytes"].as<std::size_t>(),
                                                         .bytes = attribute["bytes"].as<std::string>(),
                                                         .is_damaged = attribute["isDamaged"].isTrue()});
    }
    return mesh;
}

}  // namespace

const void* find_codec(const OptionalLibrary& library) {
    static constexpr WebpCodec webp{.decode = decode_webp, .encode = encode_webp};
    static constexpr DracoCodec draco{.decode = decode_draco_mesh};
    static constexpr ZstdCodec zstd{.unpack = [](std::string_view packed, std::span<char> unpacked) {
        return ask_host("unpackZstd", view_of(packed), view_of(unpacked)).isTrue();
    }};
    const std::string_view name = library.name;
    if (name == "webp") return &webp;
    if (name == "draco") return &draco;
    if (name == "zstd") return &zstd;
    fail("the JavaScript package has no support for {}; convert the file, or use a native build", library.format);
}

/// ITU T.81, section B.2.2.
std::optional<PixelFormat> jpeg_format(std::string_view bytes) {
    constexpr std::uint8_t baseline = 0xC0, progressive = 0xC2;
    std::optional<PixelFormat> format;
    walk_jpeg(bytes, [&](std::uint8_t marker, std::string_view frame) {
        if (format || marker < baseline || marker > progressive || frame.size() < 8 || frame[2] != 8) return;
        format = {read_big_endian<std::uint16_t>(&frame[5]), read_big_endian<std::uint16_t>(&frame[3]), frame[7]};
    });
    if (!format || (format->channels != 1 && format->channels != 3) || format->pixel_count() == 0) return std::nullopt;
    check_decodable_size(format->width, format->height);
    return format;
}

bool stream_jpeg(std::string_view bytes, RowSink sink, std::string* flaw) {
    const std::optional<PixelFormat> format = jpeg_format(bytes);
    if (!format) return false;
    const val decoded = ask_host("decodeJpeg", view_of(bytes), format->width, format->height);
    if (decoded.isString() && flaw != nullptr) *flaw = decoded.as<std::string>();
    if (!decoded.isString()) take_rows(decoded, *format, sink);
    return !decoded.isString();
}

std::string case_folded(const std::string& text) { return ask_host("caseFolded", text).as<std::string>(); }

}  // namespace rastile::detail
