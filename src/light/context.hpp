// All that shading reads: the view, the lighting and the output. None of it changes while tiles are drawn.
#pragma once

#include "light/placed_light.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/upright.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

struct Backdrop;
struct BackgroundPicture;
struct Enclosures;
struct EnvironmentLighting;
struct GroundShadow;
class LightProbes;
struct OcclusionMap;

struct Lighting {
    // What shines, and on what. This is known before any pass.
    std::span<const PlacedLight> lights{};
    std::optional<float> ambient{};
    const EnvironmentLighting* environment = nullptr;
    bool is_under_sky = false;   ///< There is an environment, and the shader is lit by it.
    glm::vec3 room_up{0, 1, 0};  ///< Of the room that `pbr` supposes where there is no environment.
    Upright upright{};
    std::optional<float> ground_height{};  ///< Relative to the eye.
    bool surfaces_receive_shadows = false;
    bool traces = false;
    int refine = 1;

    // What the passes find, in the order that they run. Each is null without its pass, and may use those above it.
    const Enclosures* enclosures = nullptr;
    const LightProbes* probes = nullptr;  ///< The environment's shadows, and bounced light.
    const PlacedLight* sun = nullptr;     ///< The part of the environment that has a shadow map of its own.
    /// Under an environment with no lamps, its main light. It is the lamp of the shaders that it does not light.
    const PlacedLight* stand_in_lamp = nullptr;
    const GroundShadow* ground_shadow = nullptr;  ///< The soft one.
    const Backdrop* backdrop = nullptr;           ///< What shows through materials that transmit.
    const OcclusionMap* occlusion = nullptr;

    /// A shader's `needs`, with those of this light.
    Needs added_to(Needs needs) const;
    /// As a shader has it that only lamps light.
    Lighting for_lamp_shaders() const;
};

/// How light becomes a picture.
struct Output {
    float exposure = 1;
    bool maps_tones = true;
    bool edges = false;
    int most_traced_samples = max_samples;  ///< Of one fragment.

    glm::vec4 background{0};  ///< Linear, with straight alpha.
    bool shows_environment = false;
    const BackgroundPicture* picture = nullptr;

    bool has_plain_background() const { return !shows_environment && picture == nullptr; }
};

struct ShadingContext {
    ViewContext view;
    Lighting lighting;
    Output output;
};

}  // namespace rastile::detail
