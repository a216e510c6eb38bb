// The base colour, as it is.
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/unlit.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_unlit(const ShadingContext& /*context*/, FragmentBatch& batch) {
    for (int i = 0; i < batch.count; i += lanes) store(load(batch.base_color, i), batch.color, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram unlit_shader() { return {{.base_color = true}, RASTILE_SHADER_KERNEL(shade_unlit)}; }

}  // namespace rastile::detail
#endif
