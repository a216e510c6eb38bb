// Matte facets: base × (ambient + N·L) + emissive, with each triangle's own normal.
#include "light/lamps.hpp"
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/flat.cpp"
#include <hwy/foreach_target.h>

#include "shaders/matte-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_flat(const ShadingContext& context, FragmentBatch& batch) {
    light_matte_surface(context, batch.face_normal, batch, nullptr);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram flat_shader() {
    return {{.face_normal = true, .base_color = true, .material = true, .lighting = true},
            RASTILE_SHADER_KERNEL(shade_flat)};
}

}  // namespace rastile::detail
#endif
