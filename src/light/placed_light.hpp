#pragma once

#include "rastile/scene.hpp"

namespace rastile::detail {

struct ShadowMap;

/// Light that arrives is held to this, which is white on any surface, so that no product of it can overflow.
inline constexpr float brightest_light = 1e15F;

/// A light in the space of `FragmentBatch::position`.
struct PlacedLight {
    Light::Type type = Light::Type::directional;
    glm::vec3 direction{};  ///< Toward a directional light, or against a spot light's axis.
    glm::vec3 position{};
    glm::vec3 color{};  ///< Linear, times its intensity.
    float cone_cosine = 0, cone_sharpness = 0;
    float inverse_range = 0;
    bool fades_like_gltf = false;
    const ShadowMap* shadow = nullptr;  ///< For a point light, the first of six: +X, −X, +Y, −Y, +Z and −Z.
    bool is_soft = false;               ///< It stands for light from all around, so ambient occlusion dims it.
    float spread = 0;                   ///< Of an environment's sun. See `SkyLight::spread`.
};

}  // namespace rastile::detail
