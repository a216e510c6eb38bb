// Metallic-roughness shading with a GGX lobe, a soft studio and a neutral tone map. Under an environment, the model
// in gltf/ takes its place.
// Lights are scaled by π, so that one of intensity 1 shows a matte surface in its base colour.
#include "light/lamps.hpp"
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/pbr.cpp"
#include <hwy/foreach_target.h>

#include "shaders/tone_map-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr float default_environment = 0.3F;
constexpr float dielectric_reflectance = 0.04F;
constexpr float least_roughness = 0.08F;  // keeps a highlight wider than a pixel

/// The material as the two lobes see it.
struct Lobes {
    Varying3 diffuse, reflectance;
    Varying grazing_reflectance, roughness, n_dot_v;
};

/// The studio around the model: dim walls, a grey floor and a bright ceiling, with an edge that roughness blurs away.
HWY_INLINE Float environment(Float up, Float roughness) {
    constexpr float least_blur = 0.02F, blur_per_alpha = 1.2F, ceiling_edge = 0.4F;
    constexpr float wall_light = 0.4F, floor_light = 0.2F, ceiling_light = 1.7F;
    const Float blur = least_blur + roughness * roughness * blur_per_alpha, above = up - ceiling_edge;
    const Float ceiling = 0.5F + 0.5F * above / (abs(above) + blur);
    return wall_light + floor_light * abs(up) + ceiling_light * ceiling;
}

/// Splits the material into lobes, and starts each colour with the environment's light and the emission.
void light_by_environment(const ShadingContext& context, FragmentBatch& batch, Lobes& lobes) {
    constexpr float gain_facing_up = 0.35F, gain_for_metals = 0.7F;
    const Float strength = context.lighting.ambient.value_or(default_environment);
    const Input3& metal_color = batch.material->is_mirror ? batch.specular : batch.base_color;
    const Material& material = *batch.material->source;
    const bool has_specular_map = material.specular_map.texture || material.specular_glossiness;
    const float specular_scale =
        material.specular_glossiness ? 1 : dielectric_reflectance / LinearMaterial::ordinary_specular;
    const Float3 up = context.lighting.room_up;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.normal, i), view = load(batch.view, i);
        const Float normal_up = dot(normal, up);
        const Float metallic = load(batch.metallic, i), roughness = max(load(batch.roughness, i), least_roughness);
        const Float n_dot_v = within(dot(normal, view), 1e-3F, 1.0F);
        const Float3 diffuse = load(batch.base_color, i) * (1.0F - metallic);
        const Float3 dielectric = has_specular_map ? load(batch.specular, i) * specular_scale
                                                   : Float3(dielectric_reflectance * batch.material->gloss);
        const Float3 reflectance = mix(dielectric, load(metal_color, i), metallic);
        store(diffuse, lobes.diffuse, i), store(reflectance, lobes.reflectance, i);
        // A surface that reflects less than any real one does so at every angle.
        const Float grazing = saturate(max(reflectance.x, max(reflectance.y, reflectance.z)) / dielectric_reflectance);
        store(grazing, lobes.grazing_reflectance, i), store(roughness, lobes.roughness, i),
            store(n_dot_v, lobes.n_dot_v, i);

        // Rough surfaces gain less at grazing angles. Metals have nothing else to show, and get a brighter room.
        const Float smoothness = 1.0F - roughness;
        const Float3 fresnel = mix(reflectance, Float3(grazing), fifth_power(1.0F - n_dot_v) * smoothness * smoothness);
        const Float mirrored_up = normal_up * n_dot_v * 2.0F - dot(view, up);
        const Float matte_light = 1.0F + gain_facing_up * normal_up;
        const Float mirrored_light = environment(mirrored_up, roughness) * (1.0F + metallic * gain_for_metals);
        const Float3 reflected = diffuse * matte_light + fresnel * mirrored_light;
        store(reflected * (strength * load(batch.occlusion, i)) + load(batch.emissive, i), batch.color, i);
    }
}

/// GGX distribution, Hammon's fit to height-correlated Smith masking, and Schlick's Fresnel.
void add_light(FragmentBatch& batch, const Lobes& lobes) {
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.normal, i), to_light = load(batch.light_direction, i);
        const Float n_dot_l = at_least(dot(normal, to_light), 0.0F);
        if (!any(n_dot_l > 0.0F)) continue;
        const Float3 half = normalize(to_light + load(batch.view, i));
        const Float n_dot_h = saturate(dot(normal, half)), n_dot_v = load(lobes.n_dot_v, i);
        const Float alpha = load(lobes.roughness, i) * load(lobes.roughness, i), alpha2 = alpha * alpha;
        const Float spread = (1.0F - n_dot_h * n_dot_h) + n_dot_h * n_dot_h * alpha2;
        const Float masking = mix(n_dot_l * n_dot_v * 2.0F, n_dot_l + n_dot_v, alpha) * 2.0F;
        const Float3 fresnel = mix(load(lobes.reflectance, i), Float3(load(lobes.grazing_reflectance, i)),
                                   fifth_power(1.0F - saturate(dot(to_light, half))));
        const Float3 reflected = load(lobes.diffuse, i) + fresnel * (alpha2 / (spread * spread * masking));
        store(load(batch.color, i) + reflected * n_dot_l * load(batch.light_color, i), batch.color, i);
    }
}

}  // namespace

void shade_pbr(const ShadingContext& context, FragmentBatch& batch) {
    Lobes lobes;
    light_by_environment(context, batch, lobes);
    for (const PlacedLight& light : context.lighting.lights) {
        detail::illuminate(context, light, batch);
        add_light(batch, lobes);
    }
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 color = load(batch.color, i) * context.output.exposure;
        store(context.output.maps_tones ? compress_highlights(color) : color, batch.color, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram pbr_shader() {
    return {{.view = true, .normal = true, .base_color = true, .material = true, .lighting = true, .environment = true},
            [](const ShadingContext& context, FragmentBatch& batch) {
                context.lighting.environment != nullptr ? shade_gltf(context, batch)
                                                        : RASTILE_KERNEL(context.view.simd, shade_pbr)(context, batch);
            }};
}

}  // namespace rastile::detail
#endif
