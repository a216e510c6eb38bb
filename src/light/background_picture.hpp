#pragma once

#include "rastile/pipeline/viewport_transform.hpp"
#include "rastile/texture.hpp"

namespace rastile::detail {

/// A picture that covers the viewport.
struct BackgroundPicture {
    std::shared_ptr<const Image> image;
    Texture texture;
    glm::vec2 first{}, step{};  ///< The UV of the viewport's first pixel, and its change to the next.
    bool fits = false;          ///< Each pixel is one texel.

    /// Makes the texture, unless it is that image's already.
    void show(const std::shared_ptr<const Image>& wanted);
    /// Scales and centres it.
    void cover(const PixelRect& viewport);
};

}  // namespace rastile::detail
