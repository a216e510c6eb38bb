// The shadows of many lights give only the ratio of shadowed to unshadowed light, which then scales the smooth,
// prefiltered lighting (Heitz, Hill and McGuire 2018).
#include "shading/environment/environment_lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/environment/sky_visibility.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// A 2×2 percentage-closer filter. The point is lifted off its face by as much as the filter reaches.
HWY_INLINE Float sky_light_visibility(const SkyShadow& shadow, const Float3& surface, const Float3& face_normal) {
    const Float3 point = surface + face_normal * (1.5F * shadow.texel_size);
    const auto size = static_cast<float>(shadow.size);
    const Float x = within(project_row(shadow.to_map, 0, point, 1.0F), 0.0F, size - 2);
    const Float y = within(project_row(shadow.to_map, 1, point, 1.0F), 0.0F, size - 2);
    const Int depth = round_small(within(project_row(shadow.to_map, 2, point, 1.0F), 1.0F, 70000.0F));
    const Float column = floor(x), row = floor(y), right = x - column;
    const auto texels = pointers_at(shadow.depth, truncate(row * size + column));
    const auto along_row = [&](Int pair) HWY_ATTR {
        return zero_unless(low_half(pair) < depth, 1.0F - right) + zero_unless(high_half(pair) < depth, right);
    };
    return mix(along_row(load_quads(texels).a), along_row(load_quads(texels, shadow.size / 2).a), y - row);
}

/// A sum of what is offered, and of the part that arrives.
struct Share {
    HWY_INLINE Share() : offered(1e-20F), arrived(offered) {}
    Float offered, arrived;

    HWY_INLINE void add(Float amount, Float visible) {
        offered += amount;
        arrived += amount * visible;
    }
    HWY_INLINE Float ratio() const { return arrived / offered; }
};

/// The light under a specular lobe, and the solid angle that it comes from.
struct Lobe {
    HWY_INLINE Lobe() : flux(), area() {}
    Share flux, area;

    HWY_INLINE void add(const SkyLight& light, Float weight, Float visible) {
        flux.add(weight * luminance(light.flux), visible);
        area.add(weight * light.solid_angle, visible);
    }
};

}  // namespace

void measure_sky_visibility(const ShadingContext& context, const FragmentBatch& batch, const Varying3& reflections,
                            const Varying& roughness, SkyVisibility& visibility) {
    const EnvironmentLighting& sky = *context.environment;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 position = load(batch.position, i) + Float3(sky.eye_from_centre);
        const Float3 normal = load(batch.normal, i), face_normal = load(batch.face_normal, i),
                     reflection = load(reflections, i);
        const Float3 view = load(batch.view, i);
        const Float rough = load(roughness, i), alpha = rough * rough, n_dot_v = within(dot(normal, view), 1e-3F, 1.0F);
        const Float f0 = mix(0.04F, largest(load(batch.base_color, i)), load(batch.metallic, i));
        // The lights are too few to draw a sharp lobe, and an anisotropic one has a shape of its own.
        const Float exactness = batch.material->source->anisotropy.factor > 0 ? 0.0F : saturate((rough - 0.1F) * 6.0F);
        Share red, green, blue, even;
        Lobe round, exact;
        for (const SkyShadow& shadow : sky.shadows) {
            const SkyLight& light = shadow.light;
            const Float cosine = at_least(dot(normal, light.direction), 0.0F);
            // The shape of GGX, widened by the light's own size.
            const Float alpha2 = min(alpha * alpha + (light.spread * light.spread * 0.5F + 1e-4F), 1.0F);
            const Float toward = saturate(dot(reflection, light.direction));
            const Float round_spread = mix(alpha2, 1.0F, (1.0F - toward) * 0.5F);
            const Float round_weight = toward * alpha2 / (round_spread * round_spread);
            if (!any(cosine > 0.0F)) {
                round.add(light, round_weight, 0.0F);
                continue;
            }
            const Float visible = sky_light_visibility(shadow, position, face_normal);
            red.add(cosine * light.flux.r, visible);
            green.add(cosine * light.flux.g, visible);
            blue.add(cosine * light.flux.b, visible);
            even.add(cosine * light.solid_angle, visible);
            round.add(light, round_weight, zero_unless(cosine > 0.0F, visible));

            const Float sum2 = at_least(dot(view, light.direction) * 2.0F + 2.0F, 1e-6F);
            const Float spread = mix(1.0F, alpha2, min((cosine + n_dot_v) * (cosine + n_dot_v) / sum2, 1.0F));
            const Float masking = mix(cosine * n_dot_v * 2.0F, cosine + n_dot_v, alpha) + 1e-6F;
            const Float fresnel = mix(f0, 1.0F, fifth_power(saturate(1.0F - sqrt(sum2) * 0.5F)));
            exact.add(light, cosine * fresnel * alpha2 / (spread * spread * masking), visible);
        }
        store(Float3(red.ratio(), green.ratio(), blue.ratio()), visibility.diffuse, i);
        store(even.ratio(), visibility.openness, i);
        const Float gain = exact.flux.arrived / exact.area.offered / (round.flux.offered / round.area.offered);
        store(mix(round.flux.ratio(), within(gain, 0.0F, 16.0F), exactness), visibility.specular, i);
        store(mix(round.area.ratio(), exact.area.ratio(), exactness), visibility.specular_openness, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void measure_sky_visibility(const ShadingContext& context, const FragmentBatch& batch, const Varying3& reflections,
                            const Varying& roughness, SkyVisibility& visibility) {
    RASTILE_KERNEL(context.simd, measure_sky_visibility)(context, batch, reflections, roughness, visibility);
}

}  // namespace rastile::detail
#endif
