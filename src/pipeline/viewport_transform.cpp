#include "rastile/pipeline/viewport_transform.hpp"

#include <algorithm>

#include "base/standard_floats.hpp"
#include "pipeline/affine.hpp"
#include "pipeline/batch_kernels.hpp"
#include "rastile/limits.hpp"

namespace rastile {
namespace {

/// Saturates, so that a point at infinity still has a pixel, far from any image. NaN does too.
int to_pixel(double whole) {
    constexpr double far_away = 1 << 30;
    return static_cast<int>(whole > -far_away ? std::min(whole, far_away) : -far_away);
}

void check(const Viewport& viewport, const Window& window) {
    if (!detail::is_finite(glm::dvec4(viewport.x, viewport.y, viewport.width, viewport.height)) || viewport.width < 0 ||
        viewport.height < 0) {
        detail::fail("the viewport must be finite, and its size not negative");
    }
    if (std::max(viewport.width, viewport.height) > limits::viewport_side) {
        detail::fail("the viewport is {}x{}, past the limit of {} pixels a side", viewport.width, viewport.height,
                     limits::viewport_side);
    }
    if (!(std::abs((window.right - window.left) * (window.top - window.bottom)) > 0))
        detail::fail("the window has no area");
}

}  // namespace

Viewport Viewport::from_ndc(const glm::dvec2& centre, double size, double aspect, const glm::ivec2& image_size) {
    const detail::StandardFloats floats;
    // Decimal fractions leave noise, which must not move a viewport that was meant to lie on whole pixels.
    const auto tidy = [](double pixels) { return std::round(pixels * (1 << 20)) / (1 << 20); };
    const double unit = image_size.x / 2.0;
    return {tidy((centre.x - size + 1) * unit), tidy(image_size.y / 2.0 - (centre.y + size * aspect) * unit),
            tidy(2 * size * unit), tidy(2 * size * aspect * unit)};
}

ViewportTransform::ViewportTransform(const Viewport& viewport, ScreenConvention convention, const Window& window)
    : viewport_(viewport),
      centre_offset_(convention.pixel_center == ScreenConvention::PixelCenter::half ? 0.5 : 0),
      window_to_screen_(1) {
    const detail::StandardFloats floats;
    check(viewport, window);
    const glm::dvec2 corner(viewport.x, viewport.y), size(viewport.width, viewport.height);
    const glm::dvec2 scale = size / glm::dvec2(window.right - window.left, window.top - window.bottom);
    const glm::dvec2 top_down_scale(scale.x, -scale.y);
    const glm::dvec2 top_down_offset = -top_down_scale * glm::dvec2(window.left, window.top);

    const bool top_down = convention.origin == ScreenConvention::Origin::top_left;
    const glm::dvec2 offset = top_down ? top_down_offset : -scale * glm::dvec2(window.left, window.bottom);
    window_to_screen_[0][0] = scale.x;
    window_to_screen_[1][1] = top_down ? -scale.y : scale.y;
    window_to_screen_[2][2] = 0.5;
    window_to_screen_[3] = {corner + offset + (centre_offset_ - 0.5), 0.5, 1};

    const PixelRect grid = pixels();
    const glm::dvec2 inset(corner.x - grid.x,
                           top_down ? corner.y - grid.y : grid.y + grid.height - (corner.y + size.y));
    snap_scale_ = top_down_scale * double{subpixel_steps};
    snap_offset_ = (top_down_offset + inset) * double{subpixel_steps};
}

glm::dmat4 ViewportTransform::inverse_matrix() const {
    const detail::StandardFloats floats;
    return detail::checked_inverse(window_to_screen_, "viewport");
}

glm::dvec3 ViewportTransform::apply(const glm::dvec3& ndc) const {
    const detail::StandardFloats floats;
    // Axis by axis, so that an infinite coordinate does not spoil the others.
    const glm::dmat4& m = window_to_screen_;
    return ndc * glm::dvec3(m[0][0], m[1][1], m[2][2]) + glm::dvec3(m[3]);
}

glm::dvec3 ViewportTransform::invert(const glm::dvec3& screen) const {
    const detail::StandardFloats floats;
    return detail::transform_point(inverse_matrix(), screen);
}

glm::ivec2 ViewportTransform::pixel_at(const glm::dvec2& screen) const {
    const detail::StandardFloats floats;
    const glm::dvec2 whole = glm::floor(screen + (0.5 - centre_offset_));
    return {to_pixel(whole.x), to_pixel(whole.y)};
}

glm::dvec2 ViewportTransform::pixel_center(const glm::ivec2& pixel) const { return glm::dvec2(pixel) + centre_offset_; }

PixelRect ViewportTransform::pixels() const {
    const detail::StandardFloats floats;
    const auto first_centre_from = [](double edge) { return to_pixel(std::ceil(edge - 0.5)); };
    const int x = first_centre_from(viewport_.x), y = first_centre_from(viewport_.y);
    return {x, y, first_centre_from(viewport_.x + viewport_.width) - x,
            first_centre_from(viewport_.y + viewport_.height) - y};
}

void ViewportTransform::snap(const VertexBatch& ndc, ScreenBatch& screen, Simd simd) const {
    const detail::StandardFloats floats;
    detail::snap_to_subpixels(simd, snap_scale_, snap_offset_, ndc, screen);
}

}  // namespace rastile
