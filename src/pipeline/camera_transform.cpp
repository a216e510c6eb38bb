#include "rastile/pipeline/camera_transform.hpp"

#include "base/standard_floats.hpp"
#include "pipeline/affine.hpp"

namespace rastile {

CameraTransform::CameraTransform(const glm::dmat4& camera_to_world) : camera_to_world_(camera_to_world) {
    const detail::StandardFloats floats;
    detail::check_affine(camera_to_world, "camera-to-world");
    world_to_camera_ = detail::checked_inverse(camera_to_world, "camera-to-world");
}

glm::dvec3 CameraTransform::apply(const glm::dvec3& world_position) const {
    const detail::StandardFloats floats;
    return detail::transform_point(world_to_camera_, world_position);
}

glm::dvec3 CameraTransform::invert(const glm::dvec3& camera_position) const {
    const detail::StandardFloats floats;
    return detail::transform_point(camera_to_world_, camera_position);
}

double CameraTransform::unit_length() const {
    const detail::StandardFloats floats;
    return glm::length(glm::dvec3(camera_to_world_[2]));
}

}  // namespace rastile
