#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// A picture that covers the viewport.
struct BackgroundPicture {
    std::shared_ptr<const Image> image;
    Texture texture;
    glm::vec2 first{}, step{};  ///< The UV of the viewport's first pixel, and its change to the next.
    bool fits = false;          ///< Each pixel is one texel.

    /// Makes the texture, unless it is that image's already.
    void show(const std::shared_ptr<const Image>& wanted);
    /// Scales and centres it.
    void cover(const PixelRect& viewport);
};

/// One row of a tile, in linear light, premultiplied.
struct BackgroundRow {
    alignas(64) std::array<float, tile_size> red, green, blue, alpha;
};

inline bool has_plain_background(const ShadingContext& context) {
    return !context.shows_environment && context.picture == nullptr;
}

/// `first` is a pixel of the viewport.
void shade_background(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row);

}  // namespace rastile::detail
