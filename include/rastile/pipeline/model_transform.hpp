#pragma once

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include "rastile/api.hpp"

namespace rastile {

/// Model space → world space.
class RASTILE_API ModelTransform {
public:
    /// Throws unless the matrix is finite and affine.
    explicit ModelTransform(const glm::dmat4& model_to_world = glm::dmat4(1));

    const glm::dmat4& matrix() const { return model_to_world_; }
    glm::dvec3 apply(const glm::dvec3& model_position) const;
    /// Throws if the matrix flattens space.
    glm::dvec3 invert(const glm::dvec3& world_position) const;

    /// Takes normals to world space, where they stay on the same side of their surface. Does not keep their length.
    glm::dmat3 normal_matrix() const;
    /// Whether counter-clockwise corners turn clockwise.
    bool mirrors() const;

private:
    glm::dmat4 model_to_world_;
};

}  // namespace rastile
