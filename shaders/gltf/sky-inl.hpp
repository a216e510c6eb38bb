// The environment's light at a surface, after shadows and occlusion maps.
#if defined(RASTILE_SKY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SKY_INL
#undef RASTILE_SKY_INL
#else
#define RASTILE_SKY_INL
#endif

#include "light/lamps.hpp"
#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// A narrow lobe escapes more of the occlusion (Lagarde and de Rousiers 2014).
HWY_INLINE void find_specular_openness(const Varying& openness, const Surface& surface, int count, Varying& specular) {
    constexpr float halvings_per_roughness = 16;
    for (int i = 0; i < count; i += lanes) store(log2(load(surface.n_dot_v, i) + load(openness, i)), specular, i);
    for (int i = 0; i < count; i += lanes)
        store(load(specular, i) * exp2(load(surface.roughness, i) * -halvings_per_roughness - 1.0F), specular, i);
    for (int i = 0; i < count; i += lanes)
        store(saturate(exp2(load(specular, i)) - 1.0F + load(openness, i)), specular, i);
}

HWY_INLINE Float brightness(const Float3& color) { return at_least(color.x + color.y + color.z, 1e-20F); }

/// What the base's true lobe takes of the batch's light at an intensity of 1, on the scale of the prefiltered maps.
HWY_INLINE Float true_lobe(const FragmentBatch& batch, const Surface& surface, Float alpha, Float alpha2, int i) {
    const LightAngles light(batch, batch.normal, i);
    const Float n_dot_v = load(surface.n_dot_v, i), spread = mix(1.0F, alpha2, light.n_dot_h * light.n_dot_h);
    const Float masking = mix(light.n_dot_l * n_dot_v * 2.0F, light.n_dot_l + n_dot_v, alpha) * 2.0F + 1e-6F;
    const Float grazing = fifth_power(1.0F - light.v_dot_h);
    Float fresnel = mix(largest(load(surface.dielectric_f0, i)), load(surface.dielectric_f90, i), grazing);
    if (batch.material->metallic > 0)
        fresnel = mix(fresnel, mix(largest(load(surface.metal_f0, i)), 1.0F, grazing), load(batch.metallic, i));
    return alpha2 * light.n_dot_l * fresnel /
           (spread * spread * masking * at_least(largest(load(surface.single_scatter, i)), 1e-4F));
}

/// How much of the environment's light is the sun's, and how much of that arrives.
struct SunShadow {
    HWY_INLINE SunShadow() : of_diffuse(0.0F), of_specular(0.0F), visible(1.0F), gain(1.0F) {}
    HWY_INLINE SunShadow(const ShadingContext& context, const FragmentBatch& batch, const Surface& surface,
                         const SkyRadiance& sky, int i) {
        constexpr float narrowest_alpha2 = 1e-3F, sharpest_exact = 0.16F, exactness_per_roughness = 10, most_gain = 4;
        const PlacedLight& sun = *context.lighting.sun;
        const float strength = sun.color.r + sun.color.g + sun.color.b, width = sun.spread;
        const Float roughness = load(surface.roughness, i), alpha = roughness * roughness;
        const Float alpha2 = within(alpha * alpha + width * width * 0.5F, narrowest_alpha2, 1.0F);
        const Float toward = saturate(dot(normalize(load(surface.reflection, i)), sun.direction));
        const Float spread = mix(alpha2, 1.0F, (1.0F - toward) * 0.5F);
        const Float lobe = toward * alpha2 * mix(0.25F, 1.0F, alpha) / (spread * spread);
        of_diffuse =
            saturate(dot(load(batch.normal, i), sun.direction) * strength / brightness(load(sky.irradiance, i)));
        of_specular = saturate(lobe * strength / brightness(load(sky.reflected, i)));
        visible = saturate(brightness(load(batch.light_color, i)) / std::max(strength, 1e-20F));
        const Material& material = *batch.material->source;
        gain = 1.0F;
        if (batch.sight != Sight::direct || material.anisotropy.factor > 0 || material.iridescence.factor > 0) return;
        const Float in_maps = at_least(of_specular * brightness(load(sky.reflected, i)), 1e-20F);
        const Float ratio = true_lobe(batch, surface, alpha, alpha2, i) * strength / in_maps;
        gain =
            mix(1.0F, within(ratio, 0.0F, most_gain), saturate((roughness - sharpest_exact) * exactness_per_roughness));
    }
    Float of_diffuse, of_specular, visible;
    Float gain;  ///< Turns the round lobe of the maps into the true one, as a probe does for the rest of the sky.
};

/// Where the scene hides the sky, it shows itself instead.
HWY_NOINLINE inline void shadow_sky(const ShadingContext& context, FragmentBatch& batch, const Surface& surface,
                                    SkyRadiance& sky) {
    namespace value = probe_value;
    const bool has_view = batch.sight == Sight::direct, passes = context.lighting.traces && batch.material->transmits;
    const ProbedLight& probed = sky.probed;
    context.lighting.probes->look_up(context, batch, sky.wants_probes,
                                     !has_view ? value::light_count
                                     : passes  ? value::count
                                               : value::view_count,
                                     sky.probed);
    if (context.lighting.sun != nullptr) detail::illuminate(context, *context.lighting.sun, batch);
    const Input baked = batch.baked_occlusion;
    for (int i = 0; i < batch.count; i += lanes) {
        const SunShadow sun =
            context.lighting.sun != nullptr ? SunShadow(context, batch, surface, sky, i) : SunShadow();
        const Float3 share = load_color(probed, value::sky_share, i), bounce = load_color(probed, value::bounce, i);
        const Float3 reflected_share = has_view ? Float3(load(probed[value::reflected_sky_share], i)) : share;
        const Float3 reflected_surfaces = has_view ? load_color(probed, value::reflected_surfaces, i) : bounce;
        store(load(sky.irradiance, i) * mix(share, Float3(sun.visible), sun.of_diffuse) + bounce, sky.irradiance, i);
        store(load(sky.reflected, i) * mix(reflected_share, Float3(sun.visible * sun.gain), sun.of_specular) +
                  reflected_surfaces,
              sky.reflected, i);
        store(load(probed[has_view ? value::reflected_openness : value::openness], i), sky.specular_share.vary(), i);
        // A map is left only what the shadows have not found.
        store(saturate(load(baked, i) / at_least(load(probed[value::openness], i), 1e-3F)),
              batch.baked_occlusion.vary(), i);
    }
}

/// Without probes, only the main light is hidden.
HWY_NOINLINE inline void shadow_sun(const ShadingContext& context, FragmentBatch& batch, const Surface& surface,
                                    SkyRadiance& sky) {
    constexpr float bounced_back = 0.15F;
    detail::illuminate(context, *context.lighting.sun, batch);
    for (int i = 0; i < batch.count; i += lanes) {
        const SunShadow sun(context, batch, surface, sky, i);
        const Float lost = (1.0F - sun.visible) * (1 - bounced_back);
        store(load(sky.irradiance, i) * (1.0F - lost * sun.of_diffuse), sky.irradiance, i);
        store(load(sky.reflected, i) * (1.0F - lost * sun.of_specular), sky.reflected, i);
    }
}

HWY_NOINLINE inline void gather_sky(const ShadingContext& context, FragmentBatch& batch, const Surface& surface,
                                    SkyRadiance& sky) {
    sample_irradiance(context, batch.normal, batch.count, sky.irradiance);
    sample_reflections(context, surface.reflection, surface.roughness, batch.count, sky.reflected);
    sky.specular_share.fill(1);
    if (context.lighting.probes != nullptr) shadow_sky(context, batch, surface, sky);
    if (context.lighting.probes == nullptr && context.lighting.sun != nullptr) shadow_sun(context, batch, surface, sky);
    if (!batch.material->source->occlusion_map.texture && context.lighting.occlusion == nullptr) return;

    Varying openness, specular_openness;
    for (int i = 0; i < batch.count; i += lanes)
        store(min(load(batch.baked_occlusion, i), load(batch.occlusion, i)), openness, i);
    find_specular_openness(openness, surface, batch.count, specular_openness);
    const Input shadowed = sky.specular_share;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float open = load(openness, i), specular = load(specular_openness, i);
        store(load(sky.irradiance, i) * open, sky.irradiance, i);
        store(load(sky.reflected, i) * specular, sky.reflected, i);
        store(load(shadowed, i) * specular, sky.specular_share.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
