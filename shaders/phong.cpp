// Blinn-Phong: base × (ambient + N·L) + specular × (N·H)^shininess + emissive, with no tone map.
#include "light/lamps.hpp"
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/phong.cpp"
#include <hwy/foreach_target.h>

#include "shaders/matte-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Adds one light's highlights. Most pixels are far from any, so a cheap pass first lists the vectors that are not.
void add_highlights(FragmentBatch& batch) {
    Varying squared_cosines;
    std::array<int, fragment_capacity / lanes> shining;
    int shining_count = 0;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.normal, i), to_light = load(batch.light_direction, i),
                     half = to_light + load(batch.view, i);
        const Float along = dot(normal, half), squared_cosine = along * along / dot(half, half);
        // cosⁿ ≤ exp(−n sin²/2), which is far below one level of 255 once n sin² passes 24.
        const Mask shows =
            (min(dot(normal, to_light), along) > 0.0F) & (load(batch.shininess, i) * (1.0F - squared_cosine) < 24.0F);
        store(zero_unless(shows, squared_cosine), squared_cosines, i);
        shining[shining_count] = i;
        shining_count += any(shows) ? 1 : 0;
    }
    const auto listed = std::span(shining).first(shining_count);
    for (const int i : listed) {
        const Float squared_cosine = load(squared_cosines, i), exponent = max(load(batch.shininess, i), 1.0F) * 0.5F;
        store(select(squared_cosine > 1e-30F, min(log2(squared_cosine) * exponent, 0.0F), Float(-100.0F)),
              squared_cosines, i);
    }
    for (const int i : listed) {
        const Float power = load(squared_cosines, i), shine = zero_unless(power > -40.0F, exp2(max(power, -40.0F)));
        store(load(batch.color, i) + load(batch.specular, i) * load(batch.light_color, i) * shine, batch.color, i);
    }
}

}  // namespace

void shade_phong(const ShadingContext& context, FragmentBatch& batch) {
    light_matte_surface(context, batch.normal, batch,
                        batch.material->specular != glm::vec3(0) ? add_highlights : nullptr);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram phong_shader() {
    return {{.view = true, .normal = true, .base_color = true, .material = true, .lighting = true},
            RASTILE_SHADER_KERNEL(shade_phong)};
}

}  // namespace rastile::detail
#endif
