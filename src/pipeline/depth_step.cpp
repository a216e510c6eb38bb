#include "pipeline/depth_step.hpp"

#include <algorithm>

namespace rastile::detail {

DepthStep depth_step(const Pipeline& pipeline, double pixels) {
    const Projection& projection = pipeline.projection;
    const double width = pixels / (projection.matrix()[0][0] * pipeline.viewport.matrix()[0][0]);
    const double near_plane = projection.distance(1), range = projection.distance(0) - near_plane;
    if (projection.is_parallel()) return {static_cast<float>(width / range), 0};
    return {static_cast<float>(width * near_plane / range), static_cast<float>(width)};
}

DepthStep line_lift(const Pipeline& pipeline) {
    // In a tiny picture, three pixels would reach through walls.
    const PixelRect pixels = pipeline.viewport.pixels();
    return depth_step(pipeline, std::min(3.0, std::max(pixels.width, pixels.height) / 128.0));
}

}  // namespace rastile::detail
