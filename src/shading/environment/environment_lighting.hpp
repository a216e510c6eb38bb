#pragma once

#include "shading/context.hpp"
#include "shading/environment/environment_maps.hpp"

namespace rastile::detail {

/// The nearest surface along one of the sky's lights, over the whole scene.
struct SkyShadow {
    SkyLight light;  ///< In world axes.
    int size = 0;
    const std::uint16_t* depth = nullptr;  ///< 0 where there is nothing, and larger toward the light.
    glm::mat4 to_map{1};                   ///< From the scene's centre to (column, row, depth).
    float texel_size = 0;
};

/// An environment as one frame has it.
struct EnvironmentLighting {
    const EnvironmentMaps* maps = nullptr;
    glm::vec2 turn{1, 0};  ///< The cosine and sine of its rotation.
    float intensity = 1;

    std::span<const SkyShadow> shadows{};
    glm::vec3 eye_from_centre{0};

    glm::vec3 to_world(const glm::vec3& own) const {
        return {own.x * turn.x + own.z * turn.y, own.y, own.z * turn.x - own.x * turn.y};
    }
};

/// The share of the environment's light that the scene does not block.
struct SkyVisibility {
    Varying3 diffuse;
    /// It can exceed 1: it also turns the prefiltered, round lobe into the true one, which a slanting view stretches.
    Varying specular;
    Varying openness, specular_openness;  ///< The same, if the sky were even.
};

/// What surfaces reflect from `directions`, which may have any length.
void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance);
/// What white, matte surfaces reflect.
void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance);
/// Needs `EnvironmentLighting::shadows`, and unit directions of reflection.
void measure_sky_visibility(const ShadingContext& context, const FragmentBatch& batch, const Varying3& reflections,
                            const Varying& roughness, SkyVisibility& visibility);

}  // namespace rastile::detail
