// Metallic-roughness shading with a GGX lobe, a soft studio environment and a neutral tone map.
// Lights are scaled by π, so that one of intensity 1 shows a matte surface in its base colour.
#include "shaders/built_in.hpp"
#include "shading/lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/pbr.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"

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

HWY_INLINE Float fifth_power(Float x) { return (x * x) * (x * x) * x; }

/// The studio around the model: dim walls, a grey floor and a bright ceiling, with an edge that roughness blurs away.
HWY_INLINE Float environment(Float up, Float roughness) {
    const Float blur = 0.02F + roughness * roughness * 1.2F, above = up - 0.4F;
    const Float ceiling = 0.5F + 0.5F * above / (abs(above) + blur);
    return 0.4F + 0.2F * abs(up) + 1.7F * ceiling;
}

/// Splits the material into lobes, and starts each colour with the environment's light and the emission.
void light_by_environment(const ShadingContext& context, FragmentBatch& batch, Lobes& lobes) {
    const Float strength = context.ambient.value_or(default_environment);
    const Input3& metal_color = batch.material->is_mirror ? batch.specular : batch.base_color;
    const bool has_specular_map = static_cast<bool>(batch.material->source->specular_map.texture);
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.normal, i), view = load(batch.view, i);
        const Float metallic = load(batch.metallic, i), roughness = max(load(batch.roughness, i), least_roughness);
        const Float n_dot_v = within(dot(normal, view), 1e-3F, 1.0F);
        const Float3 diffuse = load(batch.base_color, i) * (1.0F - metallic);
        const Float3 dielectric =
            has_specular_map ? load(batch.specular, i) * (dielectric_reflectance / LinearMaterial::ordinary_specular)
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
        const Float mirrored_up = normal.y * n_dot_v * 2.0F - view.y;
        const Float3 reflected = diffuse * (1.0F + 0.35F * normal.y) +
                                 fresnel * (environment(mirrored_up, roughness) * (1.0F + metallic * 0.7F));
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

/// In the manner of Khronos's PBR Neutral: colours below the shoulder pass unchanged. Brighter ones keep their
/// hue, approach white, and never clip.
HWY_INLINE Float3 tone_map(const Float3& color) {
    constexpr float shoulder = 0.76F, room = 1 - shoulder;
    const Float peak = max(color.x, max(color.y, color.z));
    const Float mapped = 1.0F - (room * room) / (peak + (room - shoulder));
    const Float whiteness = 1.0F - 1.0F / ((peak - mapped) * 0.15F + 1.0F);
    return select(peak > shoulder, mix(color * (mapped / peak), Float3(mapped), whiteness), color);
}

}  // namespace

void shade_pbr(const ShadingContext& context, FragmentBatch& batch) {
    Lobes lobes;
    light_by_environment(context, batch, lobes);
    for (const PlacedLight& light : context.lights) {
        detail::illuminate(context, light, batch);
        add_light(batch, lobes);
    }
    for (int i = 0, count = batch.count; i < count; i += lanes) store(tone_map(load(batch.color, i)), batch.color, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram pbr_shader() {
    return {{.view = true, .normal = true, .base_color = true, .material = true, .lighting = true},
            RASTILE_SHADER_KERNEL(shade_pbr)};
}

}  // namespace rastile::detail
#endif
