#pragma once

#include <glm/mat4x4.hpp>

#include "rastile/image.hpp"

namespace rastile::detail {

/// The whole viewport without the materials that transmit, in linear light, at ever smaller sizes.
struct Backdrop {
    std::vector<DataImage<float>> levels;  ///< Premultiplied RGBA.
    int level_count = 0;
    glm::mat4 to_clip{1};  ///< From a position relative to the eye.

    /// Makes room for it, to be drawn in.
    DataImage<float>& first_level(int width, int height);
    /// Makes the other levels from the first.
    void reduce();
};

}  // namespace rastile::detail
