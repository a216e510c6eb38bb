#include "render/lighting_plan.hpp"

#include "shaders/program.hpp"

namespace rastile::detail {
namespace {

LightSource source_for(const RenderOptions& options, const SceneTraits& scene) {
    const bool has_environment =
        options.trace || (options.environment ? static_cast<bool>(*options.environment) : scene.has_environment);
    if (has_environment && options.shader.internals().needs.environment) return LightSource::environment;
    return options.lights || scene.has_lamps ? LightSource::lamps : LightSource::default_lamps;
}

}  // namespace

LightingPlan plan_lighting(const RenderOptions& options, const SceneTraits& scene) {
    LightingPlan plan{.source = source_for(options, scene)};
    const bool shows_light = options.shader.internals().needs.lighting || options.ground;
    if (!options.color || scene.is_empty || !shows_light) return plan;

    const bool is_quick = options.quick_shadows && !options.trace,
               has_shadows = options.shadows || options.quick_shadows || options.trace;
    if (options.ground)
        plan.ground = is_quick || plan.source == LightSource::lamps ? Ground::hard_shadow : Ground::soft_shadow;
    plan.lamp_shadows = has_shadows                          ? LampShadows::everywhere
                        : plan.ground == Ground::hard_shadow ? LampShadows::on_ground
                                                             : LampShadows::none;
    plan.ambient_occlusion = options.ao;
    if (plan.source != LightSource::environment) return plan;

    if (has_shadows) plan.sky_shadows = is_quick ? SkyShadows::main_light : SkyShadows::probes;
    plan.reflections = options.trace     ? Reflections::traced
                       : scene.transmits ? Reflections::backdrop
                                         : Reflections::environment;
    return plan;
}

bool LightingPlan::casts_shadow(const Light& lamp, std::size_t index) const {
    if (lamp_shadows == LampShadows::none) return false;
    if (source == LightSource::default_lamps) return index == 0;
    return lamp.type != Light::Type::point || source == LightSource::environment;
}

Environment environment_for(const RenderOptions& options, const Scene& scene) {
    const Environment& given = options.environment ? *options.environment : scene.environment;
    return given || !options.trace ? given : Environment::studio();
}

}  // namespace rastile::detail
