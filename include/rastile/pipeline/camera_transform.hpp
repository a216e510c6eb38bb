#pragma once

#include <glm/mat4x4.hpp>

#include "rastile/api.hpp"

namespace rastile {

/// World space → camera space, in which the eye is at the origin and looks down −Z.
class RASTILE_API CameraTransform {
public:
    /// Throws unless the matrix is finite, affine and can be inverted.
    explicit CameraTransform(const glm::dmat4& camera_to_world = glm::dmat4(1));

    /// World to camera.
    const glm::dmat4& matrix() const { return world_to_camera_; }
    const glm::dmat4& inverse_matrix() const { return camera_to_world_; }
    glm::dvec3 apply(const glm::dvec3& world_position) const;
    glm::dvec3 invert(const glm::dvec3& camera_position) const;

    /// The world's length of one unit along the view axis. It is 1 unless the camera is scaled.
    double unit_length() const;

private:
    glm::dmat4 camera_to_world_, world_to_camera_;
};

}  // namespace rastile
