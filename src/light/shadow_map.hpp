#pragma once

#include "light/placed_light.hpp"
#include "pipeline/depth_step.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/view_rays.hpp"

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

/// The share of `light` that reaches each fragment, by its maps. The batch must have the light's direction.
void cast_shadow(Simd simd, const ViewRays& rays, const PlacedLight& light, const FragmentBatch& batch,
                 Varying& visibility);

}  // namespace rastile::detail
