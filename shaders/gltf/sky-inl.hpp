// The environment's light at a surface, after shadows and occlusion maps.
#if defined(RASTILE_SKY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SKY_INL
#undef RASTILE_SKY_INL
#else
#define RASTILE_SKY_INL
#endif

#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Where the scene hides the sky, it shows itself instead. Its colour is taken to be this surface's own, and the
/// light on it the sky's mean, bounced again and again.
HWY_INLINE Float3 bounced_light(const Float3& albedo, Float openness, const Float3& mean_radiance) {
    constexpr float least_openness = 0.15F;
    const Float open = mix(openness, 1.0F, least_openness);
    const auto series = [&](Float channel) HWY_ATTR { return channel * open / (1.0F - channel * (1.0F - open)); };
    return mean_radiance * Float3(series(albedo.x), series(albedo.y), series(albedo.z));
}

/// A narrow lobe escapes more of the occlusion (Lagarde and de Rousiers 2014).
HWY_INLINE Float specular_openness(Float openness, Float n_dot_v, Float roughness) {
    constexpr float halvings_per_roughness = 16;
    const Float exponent = exp2(roughness * -halvings_per_roughness - 1.0F);
    return saturate(exp2(log2(n_dot_v + openness) * exponent) - 1.0F + openness);
}

HWY_NOINLINE inline void shadow_sky(const ShadingContext& context, FragmentBatch& batch, const Surface& surface,
                                    SkyRadiance& sky) {
    Varying3 directions;
    for (int i = 0; i < batch.count; i += lanes) store(normalize(load(surface.reflection, i)), directions, i);
    SkyVisibility visible;
    measure_sky_visibility(context, batch, directions, surface.roughness, visible);
    const Float3 mean = context.environment->maps->mean_radiance() * context.environment->intensity;
    const Input baked = batch.baked_occlusion;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float openness = load(visible.openness, i), specular = load(visible.specular_openness, i);
        const Float3 bounce = bounced_light(saturate(load(batch.base_color, i)), openness, mean);
        store(load(sky.irradiance, i) * load(visible.diffuse, i) + bounce * (1.0F - openness), sky.irradiance, i);
        store(load(sky.reflected, i) * load(visible.specular, i) + bounce * (1.0F - specular), sky.reflected, i);
        store(specular, sky.specular_share.vary(), i);
        // A map is left only what the shadows have not found.
        store(saturate(load(baked, i) / at_least(openness, 1e-3F)), batch.baked_occlusion.vary(), i);
    }
}

HWY_NOINLINE inline void gather_sky(const ShadingContext& context, FragmentBatch& batch, const Surface& surface,
                                    SkyRadiance& sky) {
    sample_irradiance(context, batch.normal, batch.count, sky.irradiance);
    sample_reflections(context, surface.reflection, surface.roughness, batch.count, sky.reflected);
    sky.specular_share.fill(1);
    if (!context.environment->shadows.empty()) shadow_sky(context, batch, surface, sky);
    if (!batch.material->source->occlusion_map.texture && context.occlusion == nullptr) return;

    const Input shadowed = sky.specular_share;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float open = min(load(batch.baked_occlusion, i), load(batch.occlusion, i));
        const Float specular = specular_openness(open, load(surface.n_dot_v, i), load(surface.roughness, i));
        store(load(sky.irradiance, i) * open, sky.irradiance, i);
        store(load(sky.reflected, i) * specular, sky.reflected, i);
        store(load(shadowed, i) * specular, sky.specular_share.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
