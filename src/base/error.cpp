#include "rastile/error.hpp"

#include "base/fail.hpp"
#include "rastile/limits.hpp"

namespace rastile {

std::string_view version() { return RASTILE_VERSION; }

std::string Warning::text() const {
    std::string place = file;
    if (line > 0) place += fmt::format(":{}", line);
    if (!place.empty()) place += ": ";
    return place + message + (count > 1 ? fmt::format(" ({} times)", count) : "");
}

void detail::check_image_size(long long width, long long height, std::string_view what) {
    if (width < 1 || height < 1) fail("{} is {}x{}; each side must be at least 1 pixel", what, width, height);
    if (width > limits::image_side || height > limits::image_side) {
        fail("{} is {}x{}, past the limit of {} pixels a side", what, width, height, limits::image_side);
    }
}

void detail::check_pixels(const Image& image, std::string_view what) {
    check_image_size(image.width, image.height, what);
    if (image.pixels.size() != std::size_t{4} * image.width * image.height)
        fail("{}'s pixels do not match its size", what);
}

}  // namespace rastile
