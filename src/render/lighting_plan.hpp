// Which ways of lighting and shadowing a frame uses. They are all decided here, and the passes only carry them out.
#pragma once

#include "rastile/renderer.hpp"
#include "surface/shader_program.hpp"

namespace rastile::detail {

/// What the plan depends on, of a scene.
struct SceneTraits {
    bool has_environment = false, has_lamps = false;  ///< Of its own. The options' take their place.
    bool is_empty = false;
    bool transmits = false;
    std::optional<ShaderUse> shaders{};  ///< If absent, all of it has the options'.
};

enum class LightSource {
    default_lamps,  ///< A key, a fill and a rim light, which follow the camera.
    lamps,          ///< Those that were given, if any.
    environment     ///< With those lamps.
};

/// From a shadow map for each lamp that can cast.
enum class LampShadows { none, on_ground, everywhere };

enum class SkyShadows {
    none,
    main_light,  ///< One shadow map, for the environment's brightest part.
    probes       ///< Rays to all of it, with bounced light. A sun gets a shadow map too.
};

enum class Ground {
    none,
    hard_shadow,  ///< From the maps of the lamps and the main light.
    soft_shadow   ///< From a pass of its own, over the whole sky.
};

/// How a surface shows the rest of the scene.
enum class Reflections {
    environment,  ///< It does not.
    backdrop,     ///< Glass looks it up in a picture of all else.
    traced
};

struct LightingPlan {
    LightSource source = LightSource::default_lamps;
    LampShadows lamp_shadows = LampShadows::none;
    SkyShadows sky_shadows = SkyShadows::none;
    Ground ground = Ground::none;
    Reflections reflections = Reflections::environment;
    bool ambient_occlusion = false;
    bool has_stand_in_lamp = false;  ///< See `Lighting::stand_in_lamp`.

    /// For the lamp at this place in the frame's list.
    bool casts_shadow(const Light& lamp, std::size_t index) const;

    bool operator==(const LightingPlan&) const = default;
};

/// docs/lighting.md has it as a table.
LightingPlan plan_lighting(const RenderOptions& options, const SceneTraits& scene);

/// The options', or else the scene's. Tracing needs one, and brings the studio if there is none.
Environment environment_for(const RenderOptions& options, const Scene& scene);

}  // namespace rastile::detail
