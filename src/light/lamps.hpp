#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// Sets the batch's `light_direction` and `light_color`, as if nothing stood in the way.
void aim_light(Simd simd, const PlacedLight& light, FragmentBatch& batch);
/// The same, with the light's shadow or occlusion.
void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch);

struct Arrival {
    glm::vec3 direction, color;
    float distance;
};
/// What a light gives one point, without shadows.
Arrival arrival_from(Simd simd, const PlacedLight& light, const glm::vec3& position, FragmentBatch& scratch);

}  // namespace rastile::detail
