#pragma once

#include "light/placed_light.hpp"
#include "pipeline/depth_step.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/view_rays.hpp"

namespace rastile::detail {

/// A square of a shadow map. Each depth is the sum of a plane's and a stored one, of which one is zero.
struct ShadowPatch {
    static constexpr int side_bits = 5, side = 1 << side_bits;
    static constexpr int stored_side = side + 3;  ///< So that a filter which starts in it stays in it.

    float base = 0, per_x = 0, per_y = 0;
    std::int32_t first = 0;  ///< In `ShadowMap::depth`, which then starts with a patch of zeros.
};

/// The nearest depth that a light sees in each direction, reversed like the z-buffer's.
struct ShadowMap {
    int size = 0;
    Buffer<float> depth;
    Buffer<ShadowPatch> patches;  ///< If there are none, `depth` has all texels, row by row.

    /// From a position relative to the eye, to homogeneous (column, row, depth). Texel centres are whole numbers.
    glm::mat4 to_map{1};
    glm::mat4 plane_to_map{1};  ///< Its inverse transpose.
    float texel_size = 0;       ///< In scene units, where w is 1.
    DepthStep texel_step;       ///< Of one texel's width along the light.

    /// A map of less of the scene, which takes over inside its own square; or a cube's next side.
    const ShadowMap* finer = nullptr;

    void keep_as_patches(const float* depths);
};

/// The share of `light` that reaches each fragment, by its maps. The batch must have the light's direction.
void cast_shadow(Simd simd, const ViewRays& rays, const PlacedLight& light, const FragmentBatch& batch,
                 Varying& visibility);

}  // namespace rastile::detail
