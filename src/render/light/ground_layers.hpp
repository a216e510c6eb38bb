#pragma once

#include <span>

#include "raster/tile.hpp"

namespace rastile::detail {

/// One light's shadow on the floor, whose blur grows with the height of what casts it.
struct GroundLight {
    float weight;
    float widest, per_depth;  ///< The blur's radius in texels is `widest` − depth × `per_depth`.
};

/// Adds a whole tile of its shadow to square layers of `size` texels, of which layer n is to be blurred by 2ⁿ.
void add_to_ground_layers(const Tile& tile, const GroundLight& light, int size, std::span<Buffer<float>> layers);

}  // namespace rastile::detail
