#include "rastile/pipeline/perspective_divide.hpp"

#include "base/standard_floats.hpp"
#include "pipeline/batch_kernels.hpp"

namespace rastile {

glm::dvec3 PerspectiveDivide::apply(const glm::dvec4& clip_position) {
    const detail::StandardFloats floats;
    return glm::dvec3(clip_position) / clip_position.w;
}

void PerspectiveDivide::apply(VertexBatch& batch, Simd simd) {
    const detail::StandardFloats floats;
    detail::divide_by_w(simd, batch);
}

}  // namespace rastile
