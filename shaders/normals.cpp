// The shading normal in world space. The image's bytes are 255 × (N + 1)/2.
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/normals.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_normals(const ShadingContext& /*context*/, FragmentBatch& batch) {
    for (int i = 0; i < batch.count; i += lanes)
        store(decode_srgb(load(batch.normal, i) * 0.5F + Float3(0.5F)), batch.color, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram normals_shader() { return {{.normal = true}, RASTILE_SHADER_KERNEL(shade_normals)}; }

}  // namespace rastile::detail
#endif
