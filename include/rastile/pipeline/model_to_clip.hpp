#pragma once

#include "rastile/pipeline/batch.hpp"
#include "rastile/pipeline/camera_transform.hpp"
#include "rastile/pipeline/model_transform.hpp"
#include "rastile/pipeline/projection.hpp"
#include "rastile/simd.hpp"

namespace rastile {

/// The three matrix stages as one. They are composed in doubles, so a model and a camera that are both far from
/// the origin lose no precision.
class RASTILE_API ModelToClip {
public:
    ModelToClip() = default;
    ModelToClip(const ModelTransform& model, const CameraTransform& camera, const Projection& projection);

    /// With z reversed.
    const glm::mat4& matrix() const { return matrix_; }
    /// Takes points from model space to clip space. Their w is taken to be 1.
    void apply(VertexBatch& batch, Simd simd = Simd::automatic) const;

private:
    glm::mat4 matrix_{1};
};

}  // namespace rastile
