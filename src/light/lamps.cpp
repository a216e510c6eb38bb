#include "light/lamps.hpp"

#include "light/shadow_map.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/lamps.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void aim_light(const PlacedLight& light, FragmentBatch& batch) {
    if (light.type == Light::Type::directional) {
        batch.light_direction.fill(light.direction);
        batch.light_color.fill(light.color);
        return;
    }
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 to_light = Float3(light.position) - load(batch.position, i);
        const Float inverse_distance = inverse_length(to_light);
        const Float3 direction = to_light * inverse_distance;
        Float strength = inverse_distance * inverse_distance;
        if (light.inverse_range > 0) {
            const Float share = light.inverse_range / inverse_distance;
            const Float window = saturate(1.0F - (share * share) * (share * share));
            strength *= light.fades_like_gltf ? window : window * window;
        }
        if (light.type == Light::Type::spot) {
            const Float t = saturate((dot(direction, light.direction) - light.cone_cosine) * light.cone_sharpness);
            strength *= light.fades_like_gltf ? t * t : smooth_step(t);
        }
        store(direction, batch.light_direction.vary(), i);
        store(min(Float3(light.color) * strength, brightest_light), batch.light_color.vary(), i);
    }
}

void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch) {
    aim_light(light, batch);
    const bool is_shadowed = light.shadow != nullptr && context.lighting.surfaces_receive_shadows;
    if (!is_shadowed && !(light.is_soft && context.lighting.occlusion != nullptr)) return;
    Varying shadow;
    if (is_shadowed) detail::cast_shadow(context.view.simd, context.view.rays, light, batch, shadow);
    const Varying& visibility = is_shadowed ? shadow : batch.occlusion.values;
    const bool is_uniform = light.type == Light::Type::directional;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        store((is_uniform ? Float3(light.color) : load(batch.light_color, i)) * load(visibility, i),
              batch.light_color.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void aim_light(Simd simd, const PlacedLight& light, FragmentBatch& batch) {
    RASTILE_KERNEL(simd, aim_light)(light, batch);
}

void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch) {
    RASTILE_KERNEL(context.view.simd, illuminate)(context, light, batch);
}

Arrival arrival_from(Simd simd, const PlacedLight& light, const glm::vec3& position, FragmentBatch& scratch) {
    scratch.count = 1;
    for (int i = 0; i < max_lanes; ++i) scratch.position.set(i, position);
    aim_light(simd, light, scratch);
    const bool is_far = light.type == Light::Type::directional;
    return {scratch.light_direction[0], scratch.light_color[0],
            is_far ? std::numeric_limits<float>::max() : glm::length(light.position - position)};
}

}  // namespace rastile::detail
#endif
