#pragma once

#include "light/context.hpp"
#include "light/environment/environment_maps.hpp"

namespace rastile::detail {

/// An environment as one frame has it.
struct EnvironmentLighting {
    const EnvironmentMaps* maps = nullptr;
    glm::mat3 turn{1};  ///< From its own axes to the world's.
    float intensity = 1;

    glm::vec3 to_world(const glm::vec3& own) const { return turn[0] * own.x + turn[1] * own.y + turn[2] * own.z; }
};

/// What surfaces reflect from `directions`, which may have any length.
void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance);
/// What white, matte surfaces reflect.
void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance);

}  // namespace rastile::detail
