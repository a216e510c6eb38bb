#include "scene/lens.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

bool is_positive(double value) { return value > 0 && std::isfinite(value); }

ImageWindow with_height(double height, const glm::dvec2& size, double least_aspect = 0) {
    // Files round an aspect such as 16:9, which must not move a picture of that shape.
    constexpr double rounding = 1.002;
    if (!std::isfinite(least_aspect)) fail("the least aspect of a lens must be finite");
    if (least_aspect > size.x / size.y * rounding) height *= least_aspect * (size.y / size.x);
    return {.half_size = {height / 2 * (size.x / size.y), height / 2}};
}

ImageWindow window(const FieldOfView& lens, const glm::dvec2& size) {
    if (!(lens.degrees > 0 && lens.degrees < 180))
        fail("the field of view (fov) must lie between 0 and 180 degrees, not {}", lens.degrees);
    return with_height(2 * tan_degrees(lens.degrees / 2), size, lens.least_aspect);
}

ImageWindow window(const Canvas& lens, const glm::dvec2& size) {
    if (!is_positive(lens.width) || !is_positive(lens.height)) fail("the canvas must have a positive width and height");
    const double height_for_width = lens.width * (size.y / size.x);
    return with_height(lens.fit == Canvas::Fit::fill ? std::min(lens.height, height_for_width)
                                                     : std::max(lens.height, height_for_width),
                       size);
}

ImageWindow window(const Orthographic& lens, const glm::dvec2& size) {
    if (!is_positive(lens.height)) fail("the orthographic height must be positive, not {}", lens.height);
    return {.half_size = with_height(lens.height, size, lens.least_aspect).half_size, .is_parallel = true};
}

ImageWindow window(const Intrinsics& lens, const glm::dvec2& size) {
    if (!is_positive(lens.fx) || !is_positive(lens.fy) || !is_finite(glm::dvec2(lens.cx, lens.cy))) {
        fail("the intrinsics must be finite, with positive fx and fy");
    }
    // OpenCV's y runs down, and its pixel centres lie half a pixel before ours.
    return {.centre = {(size.x / 2 - (lens.cx + 0.5)) / lens.fx, (lens.cy + 0.5 - size.y / 2) / lens.fy},
            .half_size = {size.x / 2 / lens.fx, size.y / 2 / lens.fy}};
}

}  // namespace

ImageWindow image_window(const Lens& lens, const glm::dvec2& viewport_size) {
    const glm::dvec2 size = viewport_size.x > 0 && viewport_size.y > 0 ? viewport_size : glm::dvec2(1);
    return std::visit([&](const auto& kind) { return window(kind, size); }, lens);
}

}  // namespace rastile::detail
