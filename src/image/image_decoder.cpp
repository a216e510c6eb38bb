#include <cstdlib>
#include <memory>

#include "base/fail.hpp"
#include "files/file_kind.hpp"
#include "files/files.hpp"
#include "image/image_codec.hpp"
#include "rastile/limits.hpp"
#include "rastile/load.hpp"

// Static, so that a host's own copy cannot clash with it. Static analysis sees only the declarations.
#ifndef __clang_analyzer__
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#endif
// Zeroed, so that what a damaged file leaves unwritten cannot show the heap.
#define STBI_MALLOC(size) std::calloc(size, 1)
#define STBI_REALLOC std::realloc
#define STBI_FREE std::free
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_TGA
#define STBI_ONLY_BMP
#define STBI_ONLY_GIF
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#include <stb_image.h>

namespace rastile {
namespace {

const stbi_uc* data_of(std::string_view bytes) { return reinterpret_cast<const stbi_uc*>(bytes.data()); }
int size_of(std::string_view bytes) { return static_cast<int>(std::min(bytes.size(), limits::file_bytes)); }

long long big_endian(std::string_view bytes) {
    long long value = 0;
    for (const unsigned char byte : bytes) value = value << 8 | byte;
    return value;
}

/// Feeds stb_image, and notices if it asks for more than there is.
struct Feed {
    std::string_view rest;
    bool ran_out = false;

    static int read(void* self, char* out, int size) {
        Feed& feed = *static_cast<Feed*>(self);
        feed.ran_out |= feed.rest.empty() && size > 0;
        const std::size_t count = feed.rest.copy(out, size);
        feed.rest.remove_prefix(count);
        return static_cast<int>(count);
    }
    static void skip(void* self, int count) {
        Feed& feed = *static_cast<Feed*>(self);
        feed.rest.remove_prefix(std::min<std::size_t>(count, feed.rest.size()));
    }
    static int is_at_end(void* self) { return static_cast<Feed*>(self)->rest.empty() ? 1 : 0; }

    static constexpr stbi_io_callbacks callbacks{read, skip, is_at_end};
};

/// Decodes to RGBA, with either of stb_image's readers.
template <class Channel>
std::unique_ptr<Channel, void (*)(void*)> decode_with(Channel* (*reader)(const stbi_io_callbacks*, void*, int*, int*,
                                                                         int*, int),
                                                      std::string_view bytes, int& width, int& height) {
    detail::check_claimed_size(bytes, "the image");
    Feed feed{bytes};
    int channels = 0;
    std::unique_ptr<Channel, void (*)(void*)> pixels(reader(&Feed::callbacks, &feed, &width, &height, &channels, 4),
                                                     stbi_image_free);
    if (pixels == nullptr) {
        const std::string_view reason = stbi_failure_reason() != nullptr ? stbi_failure_reason() : "";
        if (reason == "outofmem") throw std::bad_alloc();
        if (reason != "unknown image type") detail::fail("the image is damaged ({})", reason);
        detail::fail("this is {}, not a PNG, JPEG, TGA, BMP or GIF image",
                     detail::describe_foreign_file(bytes).value_or("some other kind of file"));
    }
    // PNG and JPEG have end marks, and stb_image judges those itself.
    if (feed.ran_out && !bytes.starts_with("\x89PNG") && !bytes.starts_with("\xFF\xD8"))
        detail::fail("the image is damaged (cut short)");
    detail::check_image_size(width, height, "the image");
    return pixels;
}

}  // namespace

void detail::check_claimed_size(std::string_view bytes, std::string_view what) {
    long long width = 0, height = 0;
    if (bytes.starts_with("\x89PNG") && bytes.size() >= 24) {
        // stb_image refuses to describe a PNG that it finds too large.
        width = big_endian(bytes.substr(16, 4)), height = big_endian(bytes.substr(20, 4));
    } else if (int x = 0, y = 0; stbi_info_from_memory(data_of(bytes), size_of(bytes), &x, &y, nullptr) != 0) {
        width = x, height = std::llabs(y);
    }
    if (std::max(width, height) > limits::image_side) check_image_size(width, height, what);
}

Image decode_image(std::string_view bytes) {
    Image image;
    const auto pixels = decode_with(stbi_load_from_callbacks, bytes, image.width, image.height);
    image.pixels.assign(pixels.get(), pixels.get() + std::size_t{4} * image.width * image.height);
    return image;
}

bool detail::has_16_bits(std::string_view bytes) {
    return stbi_is_16_bit_from_memory(data_of(bytes), size_of(bytes)) != 0;
}

DataImage<float> detail::decode_16_bit_image(std::string_view bytes) {
    DataImage<float> image{.channels = 4, .values = {}};
    const auto pixels = decode_with(stbi_load_16_from_callbacks, bytes, image.width, image.height);
    image.values.assign(pixels.get(), pixels.get() + std::size_t{4} * image.width * image.height);
    for (float& value : image.values) value /= 257;
    return image;
}

Image read_image(const std::filesystem::path& path) {
    const std::string bytes = detail::read_file(path);
    try {
        return decode_image(bytes);
    } catch (const Error& error) {
        detail::fail("{}: {}", path.string(), error.what());
    }
}

}  // namespace rastile
