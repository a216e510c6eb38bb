#include "model/texture_cache.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/portable_math.hpp"
#include "image/image_codec.hpp"

namespace rastile::detail {
namespace {

using Pixel = glm::u8vec4;

std::span<Pixel> pixels_of(Image& image) {
    return {reinterpret_cast<Pixel*>(image.pixels.data()), image.pixels.size() / 4};
}

/// `channel` is a letter of `-imfchan`. Any other gives the luminance.
std::uint8_t read_channel(const Pixel& pixel, char channel) {
    const std::size_t index = std::string_view("rgbm").find(channel);
    return index < 4 ? pixel[static_cast<int>(index)]
                     : static_cast<std::uint8_t>((54 * pixel.r + 183 * pixel.g + 19 * pixel.b) >> 8);
}

/// Most texels of a normal map are unit vectors that point out of the surface. No grey but one is such a vector.
bool looks_like_normal_map(std::span<const Pixel> pixels) {
    const auto is_normal = [](const Pixel& pixel) {
        const glm::vec3 normal = glm::vec3(pixel) / 127.5F - 1.0F;
        return pixel.b > 140 && std::abs(glm::dot(normal, normal) - 1) < 0.5F &&
               (pixel.b != pixel.r || pixel.b != pixel.g);
    };
    const auto is_coloured = [](const Pixel& pixel) {
        return std::max({pixel.r, pixel.g, pixel.b}) - std::min({pixel.r, pixel.g, pixel.b}) > 16;
    };
    // An atlas may leave much of itself black.
    const auto normals = std::ranges::count_if(pixels, is_normal),
               coloured = std::ranges::count_if(pixels, is_coloured);
    return normals * 10 > std::ssize(pixels) && normals * 10 > coloured * 7;
}

/// From black to white, the surface rises by a fiftieth of the texture's side.
Image normals_from_heights(const Image& heights, char channel) {
    Image normals(heights.width, heights.height);
    const auto height = [&](int x, int y) {
        return read_channel(heights.at((x + heights.width) % heights.width, (y + heights.height) % heights.height),
                            channel);
    };
    const glm::dvec2 steepness = glm::dvec2(heights.width, heights.height) / (50.0 * 255 * 2);
    parallel_for(heights.height, 16, [&](std::size_t row) {
        for (int x = 0, y = static_cast<int>(row); x < heights.width; ++x) {
            const glm::dvec2 fall(height(x - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y - 1));
            normals.set(x, y, Pixel(unit_or_zero({fall * steepness, 1}) * 127.0 + 128.5, 255));
        }
    });
    return normals;
}

void decode(TextureCache::Entry& entry) {
    Image image = decode_image(std::exchange(entry.bytes, {}));
    entry.has_alpha = std::ranges::any_of(pixels_of(image), [](const Pixel& pixel) { return pixel.a < 255; });
    if (entry.use == TextureUse::bump && !looks_like_normal_map(pixels_of(image)))
        image = normals_from_heights(image, entry.channel);
    if (entry.use == TextureUse::scalar || entry.use == TextureUse::opacity) {
        const bool reads_alpha = entry.use == TextureUse::opacity && entry.has_alpha && entry.channel == 0;
        for (Pixel& pixel : pixels_of(image)) pixel = Pixel(read_channel(pixel, reads_alpha ? 'm' : entry.channel));
    }
    if (entry.use == TextureUse::opaque_color) {
        for (Pixel& pixel : pixels_of(image)) pixel.a = 255;
    }
    const bool is_color = entry.use == TextureUse::color || entry.use == TextureUse::opaque_color;
    entry.texture = Texture(image, is_color ? ColorSpace::srgb : ColorSpace::linear);
}

}  // namespace

const TextureCache::Entry& TextureCache::request(const Assets& assets, const fs::path& path, TextureUse use,
                                                 char channel) {
    const auto [found, is_new] = entries_.try_emplace({assets.identity(path), use, channel});
    Entry& entry = found->second;
    if (!is_new) return entry;
    entry.path = path, entry.use = use, entry.channel = channel;
    try {
        entry.bytes = assets.read(path);
    } catch (const Error& error) {
        entry.error = error.what();
        return entry;
    }
    check_claimed_size(entry.bytes, path.string() + ": the texture");
    pending_.push_back(&entry);
    return entry;
}

void TextureCache::decode_pending() {
    parallel_for(pending_.size(), 1, [&](std::size_t index) {
        try {
            decode(*pending_[index]);
        } catch (const Error& error) {
            pending_[index]->error = pending_[index]->path.string() + ": " + error.what();
        }
    });
    pending_.clear();
}

std::vector<fs::path> TextureCache::decoded_files() const {
    std::vector<fs::path> files;
    for (const auto& [key, entry] : entries_) {
        if (entry.texture && (files.empty() || files.back() != entry.path)) files.push_back(entry.path);
    }
    return files;
}

}  // namespace rastile::detail
