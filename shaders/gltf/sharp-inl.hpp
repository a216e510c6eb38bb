// Hands the sharp part of each lobe to rays, in a traced frame. The rest stays with the probes.
#if defined(RASTILE_SHARP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SHARP_INL
#undef RASTILE_SHARP_INL
#else
#define RASTILE_SHARP_INL
#endif

#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// The share of a reflection that one ray stands for. Probes know only the camera's view, so in a mirror, a ray must
/// serve for rougher surfaces too.
HWY_INLINE Float sharpness(Float roughness, Sight sight) {
    constexpr float roughest_direct = 0.16F, sharpest_mirrored = 0.2F, roughest_mirrored = 0.4F;
    if (sight == Sight::scattered) return 0.0F;
    const float low = sight == Sight::direct ? sharpest_blurred : sharpest_mirrored;
    const float high = sight == Sight::direct ? roughest_direct : roughest_mirrored;
    return saturate((high - roughness) / (high - low));
}

HWY_INLINE Float passing_sharpness(const FragmentBatch& batch, int i) {
    return batch.sight == Sight::direct
               ? sharpness(load(batch.roughness, i) * blurring_of(*batch.material), batch.sight)
               : 1.0F;
}

/// From inside a volume, Fresnel's term goes by the angle outside. Past the critical angle, that is grazing.
HWY_NOINLINE inline void look_from_inside(const FragmentBatch& batch, Surface& surface) {
    const float ior = usable_ior(*batch.material->source);
    for (int i = 0; i < batch.count; i += lanes) {
        const Float inside = load(surface.n_dot_v, i);
        store(sqrt(saturate(1.0F - (1.0F - inside * inside) * (ior * ior))), surface.n_dot_v, i);
    }
}

HWY_NOINLINE inline void reflect_totally(const FragmentBatch& batch, Surface& surface) {
    for (int i = 0; i < batch.count; i += lanes) {
        const Mask escapes = load(surface.n_dot_v, i) > 0.0F;
        store(select(escapes, load(surface.single_scatter, i), glm::vec3(1)), surface.single_scatter, i);
        store(select(escapes, load(surface.multiple_scatter, i), glm::vec3(0)), surface.multiple_scatter, i);
        store(select(escapes, load(surface.diffuse, i), glm::vec3(0)), surface.diffuse, i);
        store(max(load(surface.n_dot_v, i), 1e-3F), surface.n_dot_v, i);
    }
}

/// `passed` is null unless the material transmits. A clear mirror or glass then needs no probes.
HWY_NOINLINE inline void take_sharp_base(const FragmentBatch& batch, Surface& surface, const Varying3* passed,
                                         bool has_layers, SharpLobes& lobes, Varying& wants_probes) {
    constexpr float too_faint = 0.004F, too_faint_beside_sharp = 0.03F;
    const bool is_brushed = batch.material->source->anisotropy.factor > 0;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 specular = load(surface.single_scatter, i),
                     sharp = specular * sharpness(load(batch.roughness, i), batch.sight);
        store(sharp, lobes.base.weight, i);
        store(is_brushed ? load(surface.reflection, i)
                         : dominant_direction(load(batch.normal, i), load(batch.view, i), 0.0F),
              lobes.base.direction, i);
        store(saturate(load(batch.roughness, i)), lobes.base.roughness, i);
        store(specular - sharp, surface.single_scatter, i);
        Float soft = largest(specular - sharp + load(surface.diffuse, i) + load(surface.multiple_scatter, i));
        if (passed != nullptr) soft += 1.0F - passing_sharpness(batch, i);
        const Float by_rays = largest(passed != nullptr ? sharp + load(*passed, i) : sharp);
        store(has_layers ? 1.0F : soft - max(by_rays * too_faint_beside_sharp, too_faint), wants_probes, i);
    }
}

HWY_NOINLINE inline void share_out_passed(FragmentBatch& batch, const Varying3& passed, const SkyRadiance& sky,
                                          SharpLobes& lobes) {
    for (int i = 0; i < batch.count; i += lanes) {
        store(load(passed, i), lobes.passed, i);
        if (batch.sight != Sight::direct) continue;
        const Float measured = load(sky.probed[probe_value::passed_measured], i);
        const Float soft = zero_unless(measured > 1e-6F, 1.0F - passing_sharpness(batch, i));
        const Float3 weight = load(passed, i) * (soft / at_least(measured, 1e-6F));
        store(load(passed, i) * (1.0F - soft), lobes.passed, i);
        store(load(batch.color, i) + weight * load_color(sky.probed, probe_value::passed_lit, i), batch.color, i);
        // Alpha can only stand for the grey part of what passes.
        const Float grey = min(weight.x, min(weight.y, weight.z)),
                    clear = load(sky.probed[probe_value::passed_clear], i);
        store(weight * load_color(sky.probed, probe_value::passed_shown, i) + (weight - Float3(grey)) * clear,
              lobes.shown, i);
        store(grey * clear, lobes.clear, i);
    }
}

/// A layer above the base lets only a share of it through.
HWY_NOINLINE inline void dim_sharp_base(const FragmentBatch& batch, const Varying& share, SharpLobes& lobes) {
    for (int i = 0; i < batch.count; i += lanes) {
        store(load(lobes.base.weight, i) * load(share, i), lobes.base.weight, i);
        if (!lobes.transmits) continue;
        store(load(lobes.passed, i) * load(share, i), lobes.passed, i);
        store(load(lobes.shown, i) * load(share, i), lobes.shown, i);
        store(load(lobes.clear, i) * load(share, i), lobes.clear, i);
    }
}

HWY_NOINLINE inline void clear_lobes(const FragmentBatch& batch, SharpLobes& lobes) {
    lobes.has_coat = lobes.transmits = false;
    for (int i = 0; i < batch.count; i += lanes) {
        store(glm::vec3(0), lobes.base.weight, i);
        store(0.0F, lobes.base.roughness, i);
        store(glm::vec3(0), lobes.shown, i);
        store(0.0F, lobes.clear, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
