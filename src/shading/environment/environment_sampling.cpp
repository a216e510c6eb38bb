#include "shading/environment/environment_lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/environment/environment_sampling.cpp"
#include <hwy/foreach_target.h>

#include "shading/environment/panorama-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// A place on the octahedral map, from 0 to 1.
struct MapPoint {
    Float u, v;
};

HWY_INLINE MapPoint unfold(const Float3& direction) {
    const Float scale = 0.5F / (abs(direction.x) + abs(direction.y) + abs(direction.z));
    const Float fold = at_least(-direction.y, 0.0F);
    const auto along = [&](Float side) HWY_ATTR {
        return within((side + select(side < 0.0F, -fold, fold)) * scale + 0.5F, 0.0F, 0.99999F);
    };
    return {along(direction.x), along(direction.z)};
}

/// Solves the quadratic of `EnvironmentMaps::first_slope` for the level, with its fraction.
HWY_INLINE Float level_for(Float roughness) {
    constexpr float slope = EnvironmentMaps::first_slope, bend = 1 - slope, last = EnvironmentMaps::level_count - 1;
    return within((sqrt(roughness * (4 * bend) + slope * slope) - slope) * (last / (2 * bend)), 0.0F, last);
}

HWY_INLINE Float3 weigh_texel(Int red_green, Int blue_scale, Float weight) {
    return Float3(to_float(low_half(red_green)), to_float(high_half(red_green)), to_float(low_half(blue_scale))) *
           (as_float(blue_scale & -0x10000) * weight);
}

HWY_INLINE Float3 sample_level(const PrefilteredMap& map, const MapPoint& at, Float weight) {
    const auto size = static_cast<float>(map.size);
    const Float x = at.u * size, y = at.v * size, column = floor(x), row = floor(y);
    const auto texels = pointers_at(map.texels.data(), round_small(row * (size + 1) + column));
    const Quad top = load_quads(texels), bottom = load_quads(texels, std::ptrdiff_t{2} * (map.size + 1));
    const Float right = x - column, left = 1.0F - right, lower = (y - row) * weight, upper = weight - lower;
    return (weigh_texel(top.a, top.b, left * upper) + weigh_texel(top.c, top.d, right * upper)) +
           (weigh_texel(bottom.a, bottom.b, left * lower) + weigh_texel(bottom.c, bottom.d, right * lower));
}

}  // namespace

void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance) {
    const EnvironmentLighting& sky = *context.environment;
    for (int i = 0; i < count; i += lanes) {
        const MapPoint at = unfold(to_sky(sky, load(directions, i)));
        const Float level = level_for(load(roughness, i));
        Float3 sum(glm::vec3(0));
        for (int index = first_lane(truncate(hn::MinOfLanes(FloatTag(), level.raw)));
             any(level > static_cast<float>(index - 1)); ++index) {
            const Float weight = at_least(1.0F - abs(level - static_cast<float>(index)), 0.0F);
            if (any(weight > 0.0F))
                sum = sum + sample_level(sky.maps->level(context.simd, index), at, weight * sky.intensity);
        }
        store(sum, radiance, i);
    }
}

void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance) {
    const EnvironmentLighting& sky = *context.environment;
    const PrefilteredMap& map = sky.maps->level(context.simd, EnvironmentMaps::level_count - 1);
    for (int i = 0; i < count; i += lanes)
        store(sample_level(map, unfold(to_sky(sky, load(normals, i))), sky.intensity), radiance, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance) {
    RASTILE_KERNEL(context.simd, sample_reflections)(context, directions, roughness, count, radiance);
}

void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance) {
    RASTILE_KERNEL(context.simd, sample_irradiance)(context, normals, count, radiance);
}

}  // namespace rastile::detail
#endif
