#include "render/lighting_plan.hpp"

namespace rastile::detail {
namespace {

LightSource source_for(const RenderOptions& options, const SceneTraits& scene, const ShaderUse& shaders) {
    const bool has_environment =
        options.trace || (options.environment ? static_cast<bool>(*options.environment) : scene.has_environment);
    if (has_environment && shaders.any(ShaderUse::lit_by_sky)) return LightSource::environment;
    return options.lights || scene.has_lamps ? LightSource::lamps : LightSource::default_lamps;
}

}  // namespace

LightingPlan plan_lighting(const RenderOptions& options, const SceneTraits& scene) {
    const ShaderUse shaders = scene.shaders.value_or(ShaderUse::of(options.shader.internals()));
    LightingPlan plan{.source = source_for(options, scene, shaders)};
    const bool shows_light = shaders.any(ShaderUse::lit_by_sky | ShaderUse::lit_by_lamps) || options.ground;
    if (!options.color || scene.is_empty || !shows_light) return plan;

    // The rays of soft light would meet the meshes as they are stored, so shadow maps take over.
    const bool rays_would_err = options.shadows && plan.source == LightSource::environment &&
                                shaders.any(ShaderUse::has_alpha | ShaderUse::moves);
    const bool is_quick = (options.quick_shadows || rays_would_err) && !options.trace,
               has_shadows = options.shadows || options.quick_shadows || options.trace;
    if (options.ground)
        plan.ground = is_quick || plan.source == LightSource::lamps ? Ground::hard_shadow : Ground::soft_shadow;
    plan.lamp_shadows = has_shadows                          ? LampShadows::everywhere
                        : plan.ground == Ground::hard_shadow ? LampShadows::on_ground
                                                             : LampShadows::none;
    plan.ambient_occlusion = options.ao;
    if (plan.source != LightSource::environment) return plan;

    plan.has_stand_in_lamp = shaders.any(ShaderUse::lit_by_lamps) && !options.lights && !scene.has_lamps;
    if (has_shadows) plan.sky_shadows = is_quick ? SkyShadows::main_light : SkyShadows::probes;
    plan.reflections = options.trace     ? Reflections::traced
                       : scene.transmits ? Reflections::backdrop
                                         : Reflections::environment;
    return plan;
}

bool LightingPlan::casts_shadow(const Light& lamp, std::size_t index) const {
    if (lamp_shadows == LampShadows::none) return false;
    if (source == LightSource::default_lamps) return index == 0;
    return lamp.casts_shadow.value_or(lamp.type != Light::Type::point || source == LightSource::environment);
}

Environment environment_for(const RenderOptions& options, const Scene& scene) {
    const Environment& given = options.environment ? *options.environment : scene.environment;
    return given || !options.trace ? given : Environment::studio();
}

}  // namespace rastile::detail
