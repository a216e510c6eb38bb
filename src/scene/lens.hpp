#pragma once

#include "rastile/camera.hpp"

namespace rastile::detail {

/// What a viewport shows of the image plane: at distance 1, or in scene units for a parallel projection.
struct ImageWindow {
    glm::dvec2 centre{0}, half_size{1};
    bool is_parallel = false;
};

/// Throws if the lens has no area.
ImageWindow image_window(const Lens& lens, const glm::dvec2& viewport_size);

}  // namespace rastile::detail
