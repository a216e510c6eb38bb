#pragma once

#include "light/context.hpp"
#include "pipeline/depth_step.hpp"
#include "raster/tile.hpp"

namespace rastile::detail {

/// The nearest depth that a light sees in each direction, reversed like the z-buffer's.
struct ShadowMap {
    int size = 0;
    Buffer<float> depth;

    /// From a position relative to the eye, to homogeneous (column, row, depth). Texel centres are whole numbers.
    glm::mat4 to_map{1};
    glm::mat4 plane_to_map{1};  ///< Its inverse transpose.
    float texel_size = 0;       ///< In scene units, where w is 1.
    DepthStep texel_step;       ///< Of one texel's width along the light.

    /// A map of less of the scene, which takes over inside its own square; or a cube's next side.
    const ShadowMap* finer = nullptr;
};

/// How much of the environment's light the scene keeps from the floor around it.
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

/// Sets the batch's `light_direction` and `light_color`.
void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch);

struct Arrival {
    glm::vec3 direction, color;
    float distance;
};
/// What a light gives one point, without shadows.
Arrival arrival_from(Simd simd, const PlacedLight& light, const glm::vec3& position, FragmentBatch& scratch);

/// How much the floor darkens the background at each pixel of one row of a tile, from 0 to 1.
void shade_ground(const ShadingContext& context, const glm::ivec2& tile_origin, int row, FragmentBatch& scratch,
                  float* darkness);

}  // namespace rastile::detail
