#pragma once

#include <glm/mat4x4.hpp>

#include "base/buffer.hpp"
#include "rastile/pipeline/viewport_transform.hpp"

namespace rastile::detail {

/// The viewport without the materials that transmit, in linear light, at ever smaller sizes. Only the window and the
/// levels that glass can show are made.
struct Backdrop {
    struct Level {
        glm::ivec2 size;  ///< Of the whole viewport.
        PixelRect window;
        Buffer<glm::vec4> texels;  ///< Premultiplied.
    };

    /// Down to a single texel.
    static int level_count_for(const glm::ivec2& size);
    /// Makes room for it, to be drawn in.
    Level& first_level(const glm::ivec2& size, const PixelRect& window);
    /// Makes the levels up to `coarsest` from the first.
    void reduce(int coarsest);

    std::vector<Level> levels;
    int level_count = 0;  ///< Including those that were not made.
    int coarsest_made = 0;
    glm::mat4 to_clip{1};  ///< From a position relative to the eye.
};

}  // namespace rastile::detail
