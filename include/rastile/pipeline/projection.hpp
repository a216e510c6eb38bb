#pragma once

#include "rastile/camera.hpp"

namespace rastile {

/// Camera space → clip space, as in OpenGL: the view is −w ≤ x, y, z ≤ w.
class RASTILE_API Projection {
public:
    /// The lens spans a viewport of `viewport_size` pixels. Throws unless `near_plane` is less than `far_plane`
    /// and, for a perspective lens, positive.
    Projection(const Lens& lens, const glm::dvec2& viewport_size, double near_plane, double far_plane);

    const glm::dmat4& matrix() const { return camera_to_clip_; }
    /// The same, with z as a `VertexBatch` holds it.
    glm::dmat4 reversed_matrix() const;
    glm::dvec4 apply(const glm::dvec3& camera_position) const;

    /// The point in camera space that lands on `ndc` and lies `distance` along the view axis.
    glm::dvec3 invert(const glm::dvec2& ndc, double distance) const;
    /// The distance along the view axis for a reversed depth, which is (1 − z)/2 for z in NDC.
    double distance(double reversed_depth) const;
    bool is_parallel() const { return camera_to_clip_[2][3] == 0; }

private:
    glm::dmat4 camera_to_clip_;
    double near_, far_;
};

}  // namespace rastile
