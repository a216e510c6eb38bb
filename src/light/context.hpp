#pragma once

#include <functional>

#include "rastile/shader.hpp"
#include "surface/draw_list.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/view_rays.hpp"

namespace rastile::detail {

struct Backdrop;
struct BackgroundPicture;
struct EnvironmentLighting;
struct GroundShadow;
struct OcclusionMap;
class ProbeField;
class RayScene;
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
};

/// Everything about a view that shading reads. It does not change while tiles are drawn.
struct ShadingContext {
    Simd simd = Simd::automatic;
    const DrawList* draws = nullptr;
    Filter filter = Filter::trilinear;
    ViewRays rays{};
    glm::dvec3 eye{0};
    glm::ivec2 origin{0};  ///< The pixel of the viewport that the rasterizer calls (0, 0).

    std::span<const PlacedLight> lights{};
    std::optional<float> ambient{};
    bool surfaces_receive_shadows = false;
    const OcclusionMap* occlusion = nullptr;
    std::optional<float> ground_height{};  ///< Relative to the eye.
    bool edges = false;
    const EnvironmentLighting* environment = nullptr;
    bool is_under_sky = false;                    ///< There is an environment, and the shader is lit by it.
    const GroundShadow* ground_shadow = nullptr;  ///< The environment's.
    const Backdrop* backdrop = nullptr;           ///< What shows through materials that transmit.
    const RayScene* ray_scene = nullptr;
    glm::vec3 eye_among_rays{0};  ///< Where the eye is in that scene's space.
    std::span<const PlacedLight> lights_among_rays{};
    const ProbeField* probes = nullptr;  ///< The environment's shadows, and bounced light.
    float sun_spread = 0;                ///< See `SkyLight::spread`.
    const PlacedLight* sun = nullptr;    ///< The part of the environment that has a shadow map of its own.
    glm::vec3 room_up{0, 1, 0};          ///< Of the room that `pbr` supposes where there is no environment.
    bool traces = false;
    int most_traced_samples = max_samples;  ///< Of one fragment.
    float exposure = 1;
    bool maps_tones = true;

    glm::vec4 background{0};  ///< Linear, with straight alpha.
    bool shows_environment = false;
    const BackgroundPicture* picture = nullptr;
};

/// The one interface of built-in and users' shaders.
struct ShaderProgram {
    Needs needs;
    /// Fills in `batch.color`.
    std::function<void(const ShadingContext&, FragmentBatch&)> shade;
    bool writes_alpha = false;  ///< It also fills in `batch.alpha`, which replaces the material's opacity.
    std::function<glm::vec3(const Vertex&)> vertex_hook{};
};

}  // namespace rastile::detail
