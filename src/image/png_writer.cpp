#include <libdeflate.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "base/buffer.hpp"
#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "files/files.hpp"
#include "image/deflate.hpp"
#include "image/image_codec.hpp"
#include "rastile/write.hpp"

namespace {

/// For stb_image_write, whose own deflate is several times slower. It frees the result, and takes null for failure.
[[maybe_unused]] unsigned char* compress(const unsigned char* data, int length, int* packed_length,
                                         int /*quality*/) try {
    const std::string stream =
        rastile::detail::zlib_compress({reinterpret_cast<const char*>(data), static_cast<std::size_t>(length)});
    auto* packed = static_cast<unsigned char*>(std::malloc(stream.size()));
    if (packed != nullptr) std::ranges::copy(stream, packed);
    *packed_length = static_cast<int>(stream.size());
    return packed;
} catch (const std::bad_alloc&) {
    return nullptr;
}

[[maybe_unused]] void* allocate_rows(std::size_t bytes) try {
    return rastile::detail::allocate_block(bytes);
} catch (const std::bad_alloc&) {
    return nullptr;
}

}  // namespace

// Static, so that a host's own copy cannot clash with it. Static analysis sees only the declarations.
#ifndef __clang_analyzer__
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#define STBI_WRITE_NO_STDIO
#define STBIW_MALLOC allocate_rows
#define STBIW_REALLOC std::realloc
#define STBIW_FREE std::free
#define STBIW_ZLIB_COMPRESS compress
#define STBIW_CRC32(data, length) libdeflate_crc32(0, data, length)
#include <stb_image_write.h>

namespace rastile {
namespace {

constexpr std::size_t pixels_per_task = 1 << 17;

detail::Buffer<std::uint8_t> without_alpha(const Image& image) {
    detail::Buffer<std::uint8_t> rgb(image.pixels.size() / 4 * 3);
    detail::parallel_ranges(image.pixels.size() / 4, pixels_per_task, [&](std::size_t begin, std::size_t end) {
        const std::uint8_t* in = &image.pixels[4 * begin];
        std::uint8_t* out = &rgb[3 * begin];
        // Each pixel but the last is copied whole, and the next overwrites its alpha.
        for (std::size_t left = end - begin; left > 1; --left, in += 4, out += 3) std::memcpy(out, in, 4);
        std::memcpy(out, in, 3);
    });
    return rgb;
}

}  // namespace

bool detail::is_opaque(const Image& image) {
    std::atomic<std::uint32_t> common = ~0U;
    parallel_ranges(image.pixels.size() / 4, pixels_per_task, [&](std::size_t begin, std::size_t end) {
        std::uint32_t bits = ~0U;
        for (std::size_t i = begin; i < end; ++i) {
            std::uint32_t pixel = 0;
            std::memcpy(&pixel, &image.pixels[4 * i], 4);
            bits &= pixel;
        }
        common &= bits;
    });
    return common >> 24 == 255;
}

std::string encode_png(const Image& image) {
    detail::check_pixels(image, "the image");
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
