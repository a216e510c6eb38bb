#include "scene/distortion.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {

glm::dvec2 distort(const Distortion& lens, const glm::dvec2& point) {
    const auto [k1, k2, p1, p2, k3, k4, k5, k6] = lens;
    const double x = point.x, y = point.y, r2 = x * x + y * y;
    const double radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
    return {x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y};
}

std::optional<glm::dvec2> undistort(const Distortion& lens, const glm::dvec2& distorted) {
    // Newton's method, from the centre out in short steps, so that it cannot jump over a fold.
    constexpr double nudge = 1e-6, longest_step = 0.25, widest_ray = 8;
    glm::dvec2 point = distorted / std::max(1.0, glm::length(distorted) / longest_step);
    for (int round = 0; round < 60 && glm::length(point) < widest_ray; ++round) {
        const glm::dvec2 at = distort(lens, point), miss = distorted - at;
        const glm::dvec2 per_x = (distort(lens, point + glm::dvec2(nudge, 0)) - at) / nudge;
        const glm::dvec2 per_y = (distort(lens, point + glm::dvec2(0, nudge)) - at) / nudge;
        const double area = per_x.x * per_y.y - per_x.y * per_y.x;
        if (!(area > 1e-6)) break;
        if (glm::length(miss) < 1e-7) return point;
        const glm::dvec2 step =
            glm::dvec2(miss.x * per_y.y - miss.y * per_y.x, miss.y * per_x.x - miss.x * per_x.y) / area;
        point += step / std::max(1.0, glm::length(step) / longest_step);
    }
    return std::nullopt;
}

}  // namespace rastile::detail
