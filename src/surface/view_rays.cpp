#include "surface/view_rays.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {

ViewRays::ViewRays(const Pipeline& pipeline) : is_parallel(pipeline.projection.is_parallel()) {
    const auto to_world = [&](const glm::dvec3& direction) {
        return transform_direction(pipeline.camera.inverse_matrix(), direction);
    };
    const auto on_image_plane = [&](const glm::dvec2& ndc) {
        return to_world(pipeline.projection.invert(ndc, is_parallel ? 0 : 1));
    };
    // Measured from the viewport's own corner, so that moving the viewport cannot change a bit.
    const glm::dmat4& to_screen = pipeline.viewport.matrix();
    const PixelRect pixels = pipeline.viewport.pixels();
    const glm::dvec2 ndc_per_pixel(1 / to_screen[0][0], 1 / to_screen[1][1]);
    const glm::dvec2 first_ndc =
        (pipeline.viewport.pixel_center({pixels.x, pixels.y}) - glm::dvec2(to_screen[3])) * ndc_per_pixel;
    const glm::dvec3 centre = on_image_plane({0, 0});
    const glm::dvec3 right = (on_image_plane({1, 0}) - centre) * ndc_per_pixel.x;
    first = on_image_plane(first_ndc);
    per_x = right;
    per_y = (on_image_plane({0, 1}) - centre) * ndc_per_pixel.y;
    forward = to_world({0, 0, -1});
    pixel_size = static_cast<float>(glm::length(right));

    const double near_distance = pipeline.projection.distance(1), far_distance = pipeline.projection.distance(0);
    near_plane = static_cast<float>(near_distance);
    far_plane = static_cast<float>(far_distance);
    if (!is_parallel) {
        q_base = static_cast<float>(near_distance / far_distance);
        q_per_depth = static_cast<float>(1 - near_distance / far_distance);
    }
}

}  // namespace rastile::detail
