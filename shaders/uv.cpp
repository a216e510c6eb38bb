// Texture coordinates. The image's red and green bytes are 255 × the fractions of u and v.
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/uv.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_uv(const ShadingContext& /*context*/, FragmentBatch& batch) {
    for (int i = 0; i < batch.count; i += lanes) {
        const Float u = load(batch.uv.u, i), v = load(batch.uv.v, i);
        store({decode_srgb(u - floor(u)), decode_srgb(v - floor(v)), 0.0F}, batch.color, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram uv_shader() { return {{.uv = true}, RASTILE_SHADER_KERNEL(shade_uv)}; }

}  // namespace rastile::detail
#endif
