#include "light/background_picture.hpp"

#include "texture/mip_chain.hpp"

namespace rastile::detail {

void BackgroundPicture::show(const std::shared_ptr<const Image>& wanted) {
    if (wanted == image) return;
    const Texture made(*wanted);
    made.internals()->load_all();
    texture = made;
    image = wanted;
}

void BackgroundPicture::cover(const PixelRect& viewport) {
    const glm::dvec2 size(image->width, image->height), pixels(viewport.width, viewport.height);
    const glm::dvec2 per_pixel = glm::dvec2(1, -1) / size * std::min(size.x / pixels.x, size.y / pixels.y);
    step = per_pixel;
    first = 0.5 - per_pixel * (pixels - 1.0) / 2.0;
    fits = size == pixels;
}

}  // namespace rastile::detail
