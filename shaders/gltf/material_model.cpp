// The material model of the glTF specification, appendix B. Each extension is a file beside this one.
#include "light/lamps.hpp"
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/gltf/material_model.cpp"
#include <hwy/foreach_target.h>

#include "shaders/gltf/anisotropy-inl.hpp"
#include "shaders/gltf/clearcoat-inl.hpp"
#include "shaders/gltf/iridescence-inl.hpp"
#include "shaders/gltf/sheen-inl.hpp"
#include "shaders/gltf/sky-inl.hpp"
#include "shaders/gltf/transmission-inl.hpp"
#include "shaders/tone_map-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

void read_base(MaterialMaps& maps, FragmentBatch& batch, Surface& surface) {
    read_specular(maps, batch, surface);
    const Input3& metal_color = batch.material->is_mirror ? batch.specular : batch.base_color;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 normal = load(batch.normal, i), view = load(batch.view, i);
        const Float roughness = filter_roughness(load(batch.roughness, i), load(batch.curvature, i));
        store(roughness, surface.roughness, i);
        store(cosine_to_view(normal, view), surface.n_dot_v, i);
        store(dominant_direction(normal, view, roughness), surface.reflection, i);
        if (batch.material->metallic > 0) store(saturate(load(metal_color, i)), surface.metal_f0.vary(), i);
    }
    if (batch.material->metallic == 0) surface.metal_f0.fill(glm::vec3(0));
}

/// A fit to the GGX lobe's albedo over all views.
HWY_INLINE Float mean_specular_albedo(Float roughness) {
    constexpr float loss_when_roughest = 1.44F;
    return 1.0F / (1.0F + roughness * roughness * roughness * sqrt(roughness) * loss_when_roughest);
}

/// Schlick's formula over all views, weighted by their cosines.
HWY_INLINE Float mean_fresnel(Float f0, Float f90) {
    constexpr float mean_fifth_power = 1.0F / 21;
    return mix(f0, f90, mean_fifth_power);
}

/// Light that one bounce between microfacets does not return comes back after more (Kulla and Conty 2017,
/// Turquin 2019). The diffuse lobe gets what a non-metal does not reflect, so a white surface loses nothing.
void split_energy(const FragmentBatch& batch, Surface& surface) {
    const AlbedoTable& table = specular_albedo();
    // In short passes, whose iterations the CPU can overlap.
    Varying of_f0, of_f90, losses, mean_albedos;
    for (int i = 0; i < batch.count; i += lanes) {
        const Albedo split = look_up(table, load(surface.n_dot_v, i), load(surface.roughness, i));
        store(split.x, of_f0, i), store(split.y, of_f90, i);
    }
    for (int i = 0; i < batch.count; i += lanes) {
        store(1.0F / (load(of_f0, i) + load(of_f90, i)) - 1.0F, losses, i);
        store(mean_specular_albedo(load(surface.roughness, i)), mean_albedos, i);
    }
    for (int i = 0; i < batch.count; i += lanes) {
        const Albedo split{load(of_f0, i), load(of_f90, i)};
        const Float lost = load(losses, i), mean_albedo = load(mean_albedos, i);
        const auto again = [&](Float f0, Float f90) HWY_ATTR {
            const Float fresnel = mean_fresnel(f0, f90);
            return lost * fresnel * mean_albedo / (1.0F - fresnel * (1.0F - mean_albedo));
        };
        const Float3 f0 = load(surface.dielectric_f0, i);
        const Float f90 = load(surface.dielectric_f90, i), metallic = load(batch.metallic, i);
        Float3 single = f0 * split.x + Float3(f90 * split.y), multiple = single * again(largest(f0), f90);
        const Float passed = saturate(1.0F - largest(single + multiple)) * (1.0F - metallic);
        if (batch.material->metallic > 0) {
            const Float3 color = load(surface.metal_f0, i), once = color * split.x + Float3(split.y);
            single = mix(single, once, metallic);
            multiple = mix(multiple, once * Float3(again(color.x, 1.0F), again(color.y, 1.0F), again(color.z, 1.0F)),
                           metallic);
        }
        store(single, surface.single_scatter, i);
        store(multiple, surface.multiple_scatter, i);
        store(load(batch.base_color, i) * passed, surface.diffuse, i);
    }
}

void light_base_by_sky(FragmentBatch& batch, const Surface& surface, const SkyRadiance& sky) {
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 scattered = load(surface.diffuse, i) + load(surface.multiple_scatter, i);
        store(load(surface.single_scatter, i) * load(sky.reflected, i) + scattered * load(sky.irradiance, i),
              batch.color, i);
    }
}

void add_light_to_base(FragmentBatch& batch, const Surface& surface, const AnisotropyTerm* anisotropy) {
    for (int i = 0; i < batch.count; i += lanes) {
        const LightAngles light(batch, batch.normal, i);
        const Float lobe = anisotropy != nullptr
                               ? anisotropy->lobe(batch, surface, light, i)
                               : ggx_lobe(light, load(surface.n_dot_v, i), load(surface.roughness, i));
        const Float metallic = load(batch.metallic, i);
        const Float3 fresnel =
            mix(mix(load(surface.dielectric_f0, i), load(surface.metal_f0, i), metallic),
                Float3(mix(load(surface.dielectric_f90, i), 1.0F, metallic)), fifth_power(1.0F - light.v_dot_h));
        const Float3 reflected = load(surface.diffuse, i) + load(surface.multiple_scatter, i) + fresnel * lobe;
        store(load(batch.color, i) + reflected * light.n_dot_l * load(batch.light_color, i), batch.color, i);
    }
}

void add_emission(FragmentBatch& batch) {
    if (batch.material->emissive == glm::vec3(0)) return;
    for (int i = 0; i < batch.count; i += lanes) store(load(batch.color, i) + load(batch.emissive, i), batch.color, i);
}

/// `lobes` is null unless the frame is traced.
void develop(const ShadingContext& context, FragmentBatch& batch, const SharpLobes* lobes) {
    // An unlit colour is already what the screen should show.
    const bool maps_tones = context.output.maps_tones && !batch.material->source->unlit;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 exposed = bounded(load(batch.color, i) * context.output.exposure);
        Float3 color = maps_tones ? pbr_neutral(exposed) : exposed;
        if (lobes != nullptr) {
            color = color + load(lobes->shown, i);
            store(1.0F - load(lobes->clear, i), batch.alpha.vary(), i);
        }
        if (batch.alpha.index_mask == Input::each) {
            // Glass over a transparent background is at least as opaque as its reflections are bright.
            const Float alpha = within(max(load(batch.alpha, i), largest(color)), 1e-4F, 1.0F);
            store(alpha, batch.alpha.values, i);
            color = color * (1.0F / alpha);
        }
        store(color, batch.color, i);
    }
}

struct Terms {
    Surface surface;
    AnisotropyTerm anisotropy;
    ClearcoatTerm coat;
    SheenTerm sheen;
    TransmissionTerm transmission;
    SkyRadiance sky;
};

/// `lobes` is null unless the frame is traced.
void light_layers(const ShadingContext& context, FragmentBatch& batch, SharpLobes* lobes) {
    const Material& material = *batch.material->source;
    const bool is_traced = lobes != nullptr;
    if (is_traced) clear_lobes(batch, *lobes);
    if (material.unlit) {
        for (int i = 0; i < batch.count; i += lanes) store(load(batch.base_color, i), batch.color, i);
        return;
    }
    const bool has_coat = material.clearcoat.factor > 0, has_sheen = material.sheen.color != glm::vec3(0);
    const bool is_brushed = material.anisotropy.factor > 0,
               transmits = batch.material->transmits && (is_traced || context.lighting.backdrop != nullptr);
    auto& [surface, anisotropy, coat, sheen, transmission, sky] = batch.make_scratch<Terms>();

    MaterialMaps maps(context.view, batch);
    read_base(maps, batch, surface);
    if (material.iridescence.factor > 0) apply_iridescence(maps, batch, surface);
    if (batch.leaves_volume) look_from_inside(batch, surface);
    split_energy(batch, surface);
    if (batch.leaves_volume) reflect_totally(batch, surface);
    if (is_brushed) {
        anisotropy.read(maps, batch);
        anisotropy.bend_reflections(batch, surface);
    }
    if (transmits) transmission.read(maps, batch, surface, is_traced);
    if (has_sheen) sheen.read(maps, batch);
    if (has_coat) coat.read(maps, batch);
    // It will be called again, and stand-ins for texels must not make the environment prepare levels.
    if (!batch.missing->empty()) return;

    if (is_traced) {
        lobes->has_coat = has_coat, lobes->transmits = transmits;
        take_sharp_base(batch, surface, transmits ? &transmission.passed() : nullptr, has_coat || has_sheen, *lobes,
                        sky.wants_probes);
    } else if (context.lighting.probes != nullptr) {
        sky.wants_probes.fill(1);
    }
    gather_sky(context, batch, surface, sky);
    light_base_by_sky(batch, surface, sky);
    if (has_sheen) sheen.light_by_sky(batch, surface, sky);
    if (has_coat) coat.light_by_sky(context, batch, sky, is_traced ? &lobes->coat : nullptr);
    for (const PlacedLight& lamp : context.lighting.lights) {
        detail::illuminate(context, lamp, batch);
        add_light_to_base(batch, surface, is_brushed ? &anisotropy : nullptr);
        if (has_sheen) sheen.add_light(batch, surface);
        if (has_coat) coat.add_light(batch);
    }

    // From the bottom layer up.
    if (transmits)
        is_traced ? share_out_passed(batch, transmission.passed(), sky, *lobes)
                  : transmission.add_backdrop(context, batch, surface);
    if (has_sheen) sheen.cover(batch);
    if (has_sheen && is_traced) dim_sharp_base(batch, sheen.passed(), *lobes);
    add_emission(batch);
    if (has_coat) coat.cover(batch);
    if (has_coat && is_traced) dim_sharp_base(batch, coat.passed(), *lobes);
}

}  // namespace

void shade_gltf(const ShadingContext& context, FragmentBatch& batch) {
    light_layers(context, batch, nullptr);
    if (batch.missing->empty()) develop(context, batch, nullptr);
}

void light_gltf(const ShadingContext& context, FragmentBatch& batch, SharpLobes& lobes) {
    light_layers(context, batch, &lobes);
}

void develop_traced(const ShadingContext& context, FragmentBatch& batch, const SharpLobes& lobes) {
    develop(context, batch, &lobes);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void shade_gltf(const ShadingContext& context, FragmentBatch& batch) {
    RASTILE_KERNEL(context.view.simd, shade_gltf)(context, batch);
}

void light_gltf(const ShadingContext& context, FragmentBatch& batch, SharpLobes& lobes) {
    RASTILE_KERNEL(context.view.simd, light_gltf)(context, batch, lobes);
}

void develop_traced(const ShadingContext& context, FragmentBatch& batch, const SharpLobes& lobes) {
    RASTILE_KERNEL(context.view.simd, develop_traced)(context, batch, lobes);
}

}  // namespace rastile::detail
#endif
