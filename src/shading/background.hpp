#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// One row of a tile, in linear light, premultiplied.
struct BackgroundRow {
    alignas(64) std::array<float, tile_size> red, green, blue, alpha;
};

/// `first` is a pixel of the viewport.
void shade_background(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row);

}  // namespace rastile::detail
