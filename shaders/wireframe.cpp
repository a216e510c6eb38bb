// The polygons' edges alone, with hidden lines removed: faces hide what is behind them, but show the background.
#include "shaders/built_in.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaders/wireframe.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void shade_wireframe(const ShadingContext& context, FragmentBatch& batch) {
    const glm::vec4& background = context.output.background;
    const bool is_on_dark = background.a > 0.5F && glm::dot(glm::vec3(background), {0.2126F, 0.7152F, 0.0722F}) < 0.2F;
    for (int i = 0; i < batch.count; i += lanes) {
        store(Float3(is_on_dark ? 1.0F : 0.0F), batch.color, i);
        store(saturate(1.0F - load(batch.edge_distance, i)), batch.alpha.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

ShaderProgram wireframe_shader() {
    return {.needs = {.edge_distance = true}, .shade = RASTILE_SHADER_KERNEL(shade_wireframe), .writes_alpha = true};
}

}  // namespace rastile::detail
#endif
