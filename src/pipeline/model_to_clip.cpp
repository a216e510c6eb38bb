#include "rastile/pipeline/model_to_clip.hpp"

#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "pipeline/batch_kernels.hpp"

namespace rastile {

ModelToClip::ModelToClip(const ModelTransform& model, const CameraTransform& camera, const Projection& projection) {
    const detail::StandardFloats floats;
    matrix_ = detail::multiply(projection.reversed_matrix(), detail::multiply(camera.matrix(), model.matrix()));
}

void ModelToClip::apply(VertexBatch& batch, Simd simd) const {
    const detail::StandardFloats floats;
    detail::transform_points(simd, matrix_, batch);
}

}  // namespace rastile
