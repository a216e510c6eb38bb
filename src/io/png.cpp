#include <libdeflate.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "io/files.hpp"
#include "io/image_codec.hpp"
#include "rastile/write.hpp"
#include "scene/buffer.hpp"
#include "scene/fail.hpp"

namespace {

/// libdeflate's fastest level is several times quicker than stb_image_write's own deflate, and packs tighter.
[[maybe_unused]] unsigned char* compress(const unsigned char* data, int length, int* packed_length, int /*quality*/) {
    const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
        libdeflate_alloc_compressor(1), libdeflate_free_compressor);
    if (compressor == nullptr) return nullptr;
    const std::size_t bound = libdeflate_zlib_compress_bound(compressor.get(), length);
    auto* packed = static_cast<unsigned char*>(std::malloc(bound));
    if (packed != nullptr)
        *packed_length = static_cast<int>(libdeflate_zlib_compress(compressor.get(), data, length, packed, bound));
    return packed;
}

}  // namespace

// Static, so that a host's own copy cannot clash with it. Static analysis sees only the declarations.
#ifndef __clang_analyzer__
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#define STBI_WRITE_NO_STDIO
#define STBIW_ZLIB_COMPRESS compress
#define STBIW_CRC32(data, length) libdeflate_crc32(0, data, length)
#include <stb_image_write.h>

namespace rastile {
bool detail::is_opaque(const Image& image) {
    std::uint8_t alpha = 255;
    for (std::size_t i = 3; i < image.pixels.size(); i += 4) alpha &= image.pixels[i];
    return alpha == 255;
}

namespace {

detail::Buffer<std::uint8_t> without_alpha(const Image& image) {
    // Each pixel is copied whole, and the next overwrites its alpha.
    detail::Buffer<std::uint8_t> rgb(image.pixels.size() / 4 * 3 + 1);
    std::uint8_t* out = rgb.data();
    for (const std::uint8_t* in = image.pixels.data(), *end = in + image.pixels.size(); in != end; in += 4, out += 3)
        std::memcpy(out, in, 4);
    return rgb;
}

}  // namespace

std::string encode_png(const Image& image) {
    detail::check_image_size(image.width, image.height, "the image");
    if (image.pixels.size() != std::size_t{4} * image.width * image.height)
        detail::fail("the image's pixels do not match its size");
    // Trying every filter on every row costs more than all the rest. "Up" suits rendered pictures.
    [[maybe_unused]] static const int filter = stbi_write_force_png_filter = 2;

    std::string png;
    const auto receive = [](void* target, void* data, int size) {
        static_cast<std::string*>(target)->append(static_cast<const char*>(data), size);
    };
    const bool opaque = detail::is_opaque(image);
    if (stbi_write_png_to_func(receive, &png, image.width, image.height, opaque ? 3 : 4,
                               opaque ? without_alpha(image).data() : image.pixels.data(), 0) == 0) {
        throw std::bad_alloc();
    }
    return png;
}

void write_png(const std::filesystem::path& path, const Image& image) { detail::write_file(path, encode_png(image)); }

}  // namespace rastile
