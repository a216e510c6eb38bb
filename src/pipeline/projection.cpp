#include "rastile/pipeline/projection.hpp"

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "scene/lens.hpp"

namespace rastile {

Projection::Projection(const Lens& lens, const glm::dvec2& viewport_size, double near_plane, double far_plane)
    : camera_to_clip_(0), near_(near_plane), far_(far_plane) {
    const detail::StandardFloats floats;
    const detail::ImageWindow window = detail::image_window(lens, viewport_size);
    if (!window.is_parallel && !(near_ > 0))
        detail::fail("the near plane must be at a positive distance, not {}", near_);
    if (!(near_ < far_) || !std::isfinite(far_ - near_))
        detail::fail("the near plane ({}) must come before the far plane ({}), and both be finite", near_, far_);

    glm::dmat4& m = camera_to_clip_;
    m[0][0] = 1 / window.half_size.x;
    m[1][1] = 1 / window.half_size.y;
    if (window.is_parallel) {
        m[2][2] = -2 / (far_ - near_);
        m[3][2] = -(far_ + near_) / (far_ - near_);
        m[3][3] = 1;
    } else {
        m[2][0] = window.centre.x / window.half_size.x;
        m[2][1] = window.centre.y / window.half_size.y;
        m[2][2] = -(far_ + near_) / (far_ - near_);
        m[3][2] = -2 * far_ * near_ / (far_ - near_);
        m[2][3] = -1;
    }
}

glm::dmat4 Projection::reversed_matrix() const {
    const detail::StandardFloats floats;
    // (w − z)/2, written out so that the two do not cancel.
    glm::dmat4 reversed = camera_to_clip_;
    reversed[2][2] = (is_parallel() ? 1 : near_) / (far_ - near_);
    reversed[3][2] = reversed[2][2] * far_;
    return reversed;
}

glm::dvec4 Projection::apply(const glm::dvec3& camera_position) const {
    const detail::StandardFloats floats;
    return detail::multiply(camera_to_clip_, glm::dvec4(camera_position, 1));
}

glm::dvec3 Projection::invert(const glm::dvec2& ndc, double distance) const {
    const detail::StandardFloats floats;
    const glm::dmat4& m = camera_to_clip_;
    const double w = is_parallel() ? 1 : distance;
    return {(ndc.x + m[2][0]) * w / m[0][0], (ndc.y + m[2][1]) * w / m[1][1], -distance};
}

double Projection::distance(double reversed_depth) const {
    const detail::StandardFloats floats;
    return is_parallel() ? far_ - reversed_depth * (far_ - near_)
                         : far_ * near_ / (near_ + reversed_depth * (far_ - near_));
}

}  // namespace rastile
