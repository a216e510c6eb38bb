// The shadows of many lights give only the ratio of shadowed to unshadowed light, which then scales the smooth,
// prefiltered lighting (Heitz, Hill and McGuire 2018). Where nothing is blocked, it is exactly 1.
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

}  // namespace

void measure_sky_visibility(const ShadingContext& context, const FragmentBatch& batch, const Varying3& reflections,
                            const Varying& roughness, SkyVisibility& visibility) {
    const EnvironmentLighting& sky = *context.environment;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 position = load(batch.position, i) + Float3(sky.eye_from_centre);
        const Float3 normal = load(batch.normal, i), face_normal = load(batch.face_normal, i), reflection = load(reflections, i);
        const Float alpha = load(roughness, i) * load(roughness, i), lobe = alpha * alpha * 2.0F + 0.004F;
        Share red, green, blue, specular, even;
        for (const SkyShadow& shadow : sky.shadows) {
            const SkyLight& light = shadow.light;
            const Float cosine = at_least(dot(normal, light.direction), 0.0F);
            if (!any(cosine > 0.0F)) continue;
            const Float visible = sky_light_visibility(shadow, position, face_normal);
            red.add(cosine * light.flux.r, visible);
            green.add(cosine * light.flux.g, visible);
            blue.add(cosine * light.flux.b, visible);
            even.add(cosine * light.solid_angle, visible);
            // The shape of GGX, widened by the light's own size.
            const Float width = lobe + light.spread * light.spread;
            const Float miss = at_least(1.0F - dot(reflection, light.direction), 0.0F) + width;
            specular.add(cosine * width * luminance(light.flux) / (miss * miss), visible);
        }
        store(Float3(red.ratio(), green.ratio(), blue.ratio()), visibility.diffuse, i);
        store(specular.ratio(), visibility.specular, i);
        store(even.ratio(), visibility.openness, i);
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
