#include "rastile/pipeline/perspective_divide.hpp"

#include "pipeline/batch_kernels.hpp"

namespace rastile {

glm::dvec3 PerspectiveDivide::apply(const glm::dvec4& clip_position) {
    return glm::dvec3(clip_position) / clip_position.w;
}

void PerspectiveDivide::apply(VertexBatch& batch, Simd simd) { detail::divide_by_w(simd, batch); }

}  // namespace rastile
