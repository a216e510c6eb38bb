// Blinn-Phong: base × (ambient + N·L) + specular × (N·H)^shininess + emissive, with no tone map.
#include "shaders/built_in.hpp"
#include "shading/lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/phong.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE Float highlight(const Float3& normal, const Float3& half, Float shininess, Mask is_lit) {
    // cosⁿ ≤ exp(−n sin²/2), which is far below one level of 255 once n sin² passes 24. Most pixels are that far
    // from a highlight, and the test needs no square root.
    const Float along = dot(normal, half), squared_length = dot(half, half);
    const Mask shows = is_lit & (along > 0.0F) & (shininess * (squared_length - along * along) < squared_length * 24.0F);
    if (!any(shows)) return 0.0F;
    const Float squared_cosine = within(along * along / squared_length, 1e-30F, 1.0F);
    return zero_unless(shows, exp2(max(log2(squared_cosine) * (shininess * 0.5F), -100.0F)));
}

}  // namespace

void shade_phong(const ShadingContext& context, FragmentBatch& batch) {
    const int count = batch.count;
    const Float ambient = context.ambient.value_or(default_ambient);
    for (int i = 0; i < count; i += lanes) {
        store(load(batch.base_color, i) * (ambient * load(batch.occlusion, i)) + load(batch.emissive, i), batch.color, i);
    }
    const bool is_glossy = batch.material->specular != glm::vec3(0);
    for (const PlacedLight& light : context.lights) {
        illuminate(context, light, batch);
        for (int i = 0; i < count; i += lanes) {
            const Float3 normal = load(batch.normal, i), to_light = load(batch.light_direction, i);
            const Float diffuse = dot(normal, to_light);
            if (!any(diffuse > 0.0F)) continue;
            Float3 reflected = load(batch.base_color, i) * at_least(diffuse, 0.0F);
            if (is_glossy) {
                const Float shine = highlight(normal, to_light + load(batch.view, i), max(load(batch.shininess, i), 1.0F), diffuse > 0.0F);
                reflected = reflected + load(batch.specular, i) * shine;
            }
            store(load(batch.color, i) + reflected * load(batch.light_color, i), batch.color, i);
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram phong_shader() {
    return {{.view = true, .normal = true, .base_color = true, .material = true, .lighting = true}, RASTILE_SHADER_KERNEL(shade_phong)};
}

}  // namespace rastile::detail
#endif
