#include "mujoco/view.hpp"

#include "base/portable_math.hpp"

namespace rastile::mujoco {

View::View(const Eye& source, const glm::ivec2& pixels) : eye(source), size(pixels) {
    eye.forward = detail::unit_or_zero(eye.forward);
    right = detail::unit_or_zero(glm::cross(eye.forward, eye.up));
    eye.up = glm::cross(right, eye.forward);
    if (eye.half_width == 0)
        eye.half_width = 0.5F * static_cast<float>(size.x) / static_cast<float>(size.y) * (eye.top - eye.bottom);
    if (!detail::is_finite(eye.pos) || !(glm::length(eye.up) > 0.5F))
        detail::fail("the camera's position or direction is not a number");
    if (!(eye.near_plane > 0 && eye.far_plane > eye.near_plane && eye.top > eye.bottom && eye.half_width > 0))
        detail::fail("the camera's frustum is empty");
}

View View::mirrored(const glm::vec4& plane) const {
    const glm::vec3 normal(plane);
    View result = *this;
    result.eye.pos -= 2 * height_above(plane, eye.pos) * normal;
    for (glm::vec3* axis : {&result.eye.forward, &result.eye.up, &result.right}) *axis = glm::reflect(*axis, normal);
    return result;
}

Camera View::camera() const {
    const double width = 2.0 * eye.half_width, height = double{eye.top} - eye.bottom;
    Camera camera{.camera_to_world = {glm::dvec4(right, 0), glm::dvec4(-eye.up, 0), glm::dvec4(-eye.forward, 0),
                                      glm::dvec4(eye.pos, 1)},
                  .near_plane = eye.near_plane,
                  .far_plane = eye.far_plane};
    if (eye.orthographic != 0) {
        camera.camera_to_world[3] += glm::dvec4(right * eye.center + eye.up * ((eye.top + eye.bottom) / 2), 0);
        camera.lens = Orthographic{height};
    } else {
        camera.lens = Intrinsics{.fx = size.x / width * eye.near_plane,
                                 .fy = size.y / height * eye.near_plane,
                                 .cx = size.x / width * (eye.half_width - eye.center) - 0.5,
                                 .cy = size.y / height * -eye.bottom - 0.5};
    }
    return camera;
}

float View::pixel_at(float depth) const {
    const float at_near = (eye.top - eye.bottom) / static_cast<float>(size.y);
    return eye.orthographic != 0 ? at_near : at_near * std::max(depth / eye.near_plane, 1.0F);
}

std::array<glm::vec4, 4> View::side_planes() const {
    const auto side = [&](const glm::vec3& inward, float offset) {
        if (eye.orthographic != 0) return plane_through(eye.pos + inward * offset, inward);
        return plane_through(eye.pos, glm::normalize(inward - eye.forward * (offset / eye.near_plane)));
    };
    return {side(right, eye.center - eye.half_width), side(-right, -eye.center - eye.half_width),
            side(eye.up, eye.bottom), side(-eye.up, -eye.top)};
}

}  // namespace rastile::mujoco
