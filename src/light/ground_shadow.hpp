#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// How much of the environment's light the scene keeps from the floor around it. Its axes are `Lighting::upright`.
struct GroundShadow {
    static constexpr int size = 512;
    Buffer<float> blocked;  ///< Columns run along +X, and rows along +Z. The rim is 0.
    float light = 0;        ///< What the open floor gets.

    float texels_per_unit = 0;
    glm::vec2 eye_texel{0};
    /// It fades out over this many pixels inside the viewport's edges, unless the scene runs past them anyway.
    float fade_width = 1, fade_strength = 0;
    glm::ivec2 frame{0};

    static constexpr float strength = 0.96F;
    /// At a point of the floor, relative to the eye.
    float darkness_at(const glm::vec3& position) const;
};

/// How much the floor darkens the background at each pixel of one row of a tile, from 0 to 1.
void shade_ground(const ShadingContext& context, const glm::ivec2& tile_origin, int row, FragmentBatch& scratch,
                  float* darkness);

}  // namespace rastile::detail
