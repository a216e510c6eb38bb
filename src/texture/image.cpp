#include "rastile/image.hpp"

#include <cstring>

#include "base/fail.hpp"

namespace rastile {

Image::Image(int columns, int rows) : width(columns), height(rows) {
    detail::check_image_size(width, height, "the image");
    pixels.resize(std::size_t{4} * width * height);
}

glm::u8vec4 Image::at(int x, int y) const {
    const std::uint8_t* pixel = &pixels[(std::size_t{1} * y * width + x) * 4];
    return {pixel[0], pixel[1], pixel[2], pixel[3]};
}

void Image::set(int x, int y, glm::u8vec4 color) {
    std::memcpy(&pixels[(std::size_t{1} * y * width + x) * 4], &color, 4);
}

}  // namespace rastile
