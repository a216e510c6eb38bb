// A plain rasterizer that shares no code with the engine: one sample at a time, in 128-bit integers.
#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <vector>

namespace rastile::test {

__extension__ using Wide = __int128;
/// In 256ths of a pixel, with y down.
using SnappedTriangle = std::array<glm::ivec2, 3>;

inline Wide twice_area(const glm::ivec2& a, const glm::ivec2& b, const glm::ivec2& c) {
    return (Wide{b.x} - a.x) * (Wide{c.y} - a.y) - (Wide{b.y} - a.y) * (Wide{c.x} - a.x);
}

/// The top-left rule, as what it is meant to do: a point on an edge counts if moving it a hair to the right, and
/// then a far smaller hair down, takes it inside.
inline bool covers(const SnappedTriangle& triangle, const glm::ivec2& point) {
    const Wide area = twice_area(triangle[0], triangle[1], triangle[2]);
    for (int i = 0; i < 3; ++i) {
        const glm::ivec2 &from = triangle[i], &to = triangle[(i + 1) % 3];
        Wide side = twice_area(from, to, point);
        if (side == 0) side = twice_area(from, to, point + glm::ivec2(1, 0));
        if (side == 0) side = twice_area(from, to, point + glm::ivec2(0, 1));
        if (area == 0 || (side > 0) != (area > 0)) return false;
    }
    return true;
}

/// In sixteenths of a pixel.
inline std::vector<glm::ivec2> sample_positions(int samples) {
    if (samples == 1) return {{8, 8}};
    if (samples == 4) return {{6, 2}, {14, 6}, {2, 10}, {10, 14}};
    return {{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}};
}

}  // namespace rastile::test
