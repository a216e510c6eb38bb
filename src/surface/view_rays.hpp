#pragma once

#include "rastile/pipeline/pipeline.hpp"

namespace rastile::detail {

/// The pipeline run backwards, in floats: from a pixel of the viewport and a depth to a point relative to the eye.
struct ViewRays {
    ViewRays() = default;
    explicit ViewRays(const Pipeline& pipeline);

    bool is_parallel = false;
    /// `first + x × per_x + y × per_y` is the centre of pixel (x, y) on the image plane: at distance 1, or
    /// through the eye for a parallel projection.
    glm::vec3 first{}, per_x{}, per_y{};
    glm::vec3 forward{};
    float pixel_size = 0;  ///< On that plane.

    /// q = `q_base` + `q_per_depth` × depth is proportional to 1/w, and so linear on the screen.
    float q_base = 1, q_per_depth = 0;
    /// A perspective distance is `near_plane` / q. A parallel one runs linearly between the planes.
    float near_plane = 0, far_plane = 0;
};

}  // namespace rastile::detail
