#include "light/environment/environment_lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/environment/environment_sampling.cpp"
#include <hwy/foreach_target.h>

#include "light/environment/panorama-inl.hpp"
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

/// Adds up a batch's lookups, level by level. Each step is a short pass, whose iterations the CPU can overlap.
class LevelSampler {
public:
    LevelSampler(const EnvironmentLighting& sky, const Varying3& directions, int count, Varying3& radiance)
        : radiance_(radiance) {
        const EnvironmentLighting own = sky;
        for (int i = 0; i < count; i += lanes) {
            const MapPoint at = unfold(to_sky(own, load(directions, i)));
            store(at.u, u_, i), store(at.v, v_, i);
            store(glm::vec3(0), radiance, i);
        }
    }

    /// Lists the vector of fragments from `i` on for the next `add`, unless it has no weight.
    HWY_INLINE void choose(int i, Float weight) {
        store(weight, weight_, i);
        chosen_[chosen_count_] = static_cast<short>(i);
        chosen_count_ += any(weight > 0.0F) ? 1 : 0;
    }
    bool has_chosen() const { return chosen_count_ > 0; }

    HWY_NOINLINE void add(const PrefilteredMap& map) {
        const std::span chosen = std::span(chosen_).first(std::exchange(chosen_count_, 0));
        const auto size = static_cast<float>(map.size);
        alignas(64) std::array<std::int32_t, fragment_capacity> places;
        Varying rights, downs;
        for (const int i : chosen) {
            const Float x = load(u_, i) * size, y = load(v_, i) * size, column = floor(x), row = floor(y);
            store(round_small(row * (size + 1) + column), &places[i]);
            store(x - column, rights, i), store(y - row, downs, i);
        }
        const PrefilteredMap::Texel *first_row = map.texels.data(), *second_row = first_row + map.size + 1;
        Varying3& radiance = radiance_;
        for (const int i : chosen) {
            const Quad top = load_quads(pointers_at(first_row, &places[i])),
                       bottom = load_quads(pointers_at(second_row, &places[i]));
            const Float right = load(rights, i), left = 1.0F - right, lower = load(downs, i) * load(weight_, i),
                        upper = load(weight_, i) - lower;
            const Float3 sum =
                (weigh_texel(top.a, top.b, left * upper) + weigh_texel(top.c, top.d, right * upper)) +
                (weigh_texel(bottom.a, bottom.b, left * lower) + weigh_texel(bottom.c, bottom.d, right * lower));
            store(load(radiance, i) + sum, radiance, i);
        }
    }

private:
    Varying3& radiance_;
    Varying u_, v_, weight_;
    std::array<short, fragment_capacity / lanes + 1> chosen_;
    std::size_t chosen_count_ = 0;
};

}  // namespace

void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance) {
    const EnvironmentLighting& sky = *context.lighting.environment;
    LevelSampler sampler(sky, directions, count, radiance);
    Varying levels;
    Float finest = float{EnvironmentMaps::level_count}, coarsest = 0.0F;
    for (int i = 0; i < count; i += lanes) {
        const Float level = level_for(load(roughness, i));
        store(level, levels, i);
        finest = min(finest, level), coarsest = max(coarsest, level);
    }
    const Float intensity = sky.intensity;
    for (int index = first_lane(truncate(hn::MinOfLanes(FloatTag(), finest.raw)));
         any(coarsest > static_cast<float>(index - 1)); ++index) {
        for (int i = 0; i < count; i += lanes)
            sampler.choose(i, at_least(1.0F - abs(load(levels, i) - static_cast<float>(index)), 0.0F) * intensity);
        if (sampler.has_chosen()) sampler.add(sky.maps->level(context.view.simd, index));
    }
}

void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance) {
    const EnvironmentLighting& sky = *context.lighting.environment;
    LevelSampler sampler(sky, normals, count, radiance);
    for (int i = 0; i < count; i += lanes) sampler.choose(i, sky.intensity);
    sampler.add(sky.maps->level(context.view.simd, EnvironmentMaps::level_count - 1));
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void sample_reflections(const ShadingContext& context, const Varying3& directions, const Varying& roughness, int count,
                        Varying3& radiance) {
    RASTILE_KERNEL(context.view.simd, sample_reflections)(context, directions, roughness, count, radiance);
}

void sample_irradiance(const ShadingContext& context, const Varying3& normals, int count, Varying3& radiance) {
    RASTILE_KERNEL(context.view.simd, sample_irradiance)(context, normals, count, radiance);
}

}  // namespace rastile::detail
#endif
