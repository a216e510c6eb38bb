// Matte facets: base × (ambient + N·L) + emissive, with each triangle's own normal.
#include "shaders/built_in.hpp"
#include "shading/lighting.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/flat.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_flat(const ShadingContext& context, FragmentBatch& batch) {
    const Float ambient = context.ambient.value_or(default_ambient);
    for (int i = 0; i < batch.count; i += lanes) {
        store(load(batch.base_color, i) * (ambient * load(batch.occlusion, i)) + load(batch.emissive, i), batch.color, i);
    }
    for (const PlacedLight& light : context.lights) {
        illuminate(context, light, batch);
        for (int i = 0; i < batch.count; i += lanes) {
            const Float diffuse = at_least(dot(load(batch.face_normal, i), load(batch.light_direction, i)), 0.0F);
            store(load(batch.color, i) + load(batch.base_color, i) * diffuse * load(batch.light_color, i), batch.color, i);
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram flat_shader() {
    return {{.face_normal = true, .base_color = true, .material = true, .lighting = true}, RASTILE_SHADER_KERNEL(shade_flat)};
}

}  // namespace rastile::detail
#endif
