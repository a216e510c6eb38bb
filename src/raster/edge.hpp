#pragma once

#include <array>

#include "raster/triangle_setup.hpp"

namespace rastile::detail {

/// One directed edge of a clockwise triangle, after Pineda's "A Parallel Algorithm for Polygon Rasterization".
struct Edge {
    std::int64_t x, y, dx, dy;

    static std::array<Edge, 3> all_of(const SetupTriangle& t) {
        return {{{t.x0, t.y0, t.dx1, t.dy1},
                 {t.x0 + t.dx1, t.y0 + t.dy1, t.dx2 - t.dx1, t.dy2 - t.dy1},
                 {t.x0 + t.dx2, t.y0 + t.dy2, -t.dx2, -t.dy2}}};
    }

    /// Not negative exactly if the point, in subpixel steps, is inside. On the edge itself, that is so only for
    /// a top edge (which runs right) or a left edge (which runs up).
    std::int64_t at(std::int64_t point_x, std::int64_t point_y) const {
        const bool is_top_left = dy < 0 || (dy == 0 && dx > 0);
        return dx * (point_y - y) - dy * (point_x - x) - (is_top_left ? 0 : 1);
    }

    /// Whether every point of the pixels in `box` is outside.
    bool excludes(const PixelBox& box) const {
        return at(std::int64_t{dy < 0 ? box.right + 1 : box.left} * subpixel_steps,
                  std::int64_t{dx > 0 ? box.bottom + 1 : box.top} * subpixel_steps) < 0;
    }
};

}  // namespace rastile::detail
