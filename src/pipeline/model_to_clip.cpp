#include "rastile/pipeline/model_to_clip.hpp"

#include "pipeline/batch_kernels.hpp"
#include "base/portable_math.hpp"

namespace rastile {

ModelToClip::ModelToClip(const ModelTransform& model, const CameraTransform& camera, const Projection& projection)
    : matrix_(detail::multiply(projection.reversed_matrix(), detail::multiply(camera.matrix(), model.matrix()))) {}

void ModelToClip::apply(VertexBatch& batch, Simd simd) const { detail::transform_points(simd, matrix_, batch); }

}  // namespace rastile
