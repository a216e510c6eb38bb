#include "rastile/pipeline/clipper.hpp"

#include <algorithm>

#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "pipeline/batch_kernels.hpp"

namespace rastile {
namespace {

using namespace detail;
using Vertex = Clipper::Vertex;
using Polygon = Clipper::Polygon;

/// The half-space in which `sign` × (coordinate `axis` − `slope` × w) ≥ 0.
struct Plane {
    int axis;
    double slope, sign;

    double distance(const Vertex& vertex) const {
        return sign * (vertex.clip_position[axis] - slope * vertex.clip_position.w);
    }

    /// Always measured from the inside end, so that an edge is cut alike in both its directions.
    Vertex cut(const Vertex& inside, const Vertex& outside) const {
        const double t = distance(inside) / (distance(inside) - distance(outside));
        Vertex point{inside.clip_position + (outside.clip_position - inside.clip_position) * t,
                     inside.weights + (outside.weights - inside.weights) * t};
        point.clip_position[axis] = slope * point.clip_position.w;
        return point;
    }
};

std::array<Plane, clip_plane_count> planes(const glm::vec2& band) {
    return {{{2, 1, -1}, {2, 0, 1}, {0, -band.x, 1}, {0, band.x, -1}, {1, -band.y, 1}, {1, band.y, -1}}};
}

/// One step of Sutherland and Hodgman's algorithm.
void clip_against(const Plane& plane, Polygon& polygon) {
    const auto is_inside = [&](const Vertex& vertex) { return plane.distance(vertex) >= 0; };
    if (std::all_of(polygon.vertices.begin(), polygon.vertices.begin() + polygon.count, is_inside)) return;
    const Polygon input = polygon;
    polygon.count = 0;
    for (std::size_t i = 0; i < input.count && polygon.count + 2 <= polygon.vertices.size(); ++i) {
        const Vertex& from = input.vertices[i];
        const Vertex& to = input.vertices[(i + 1) % input.count];
        if (is_inside(from)) polygon.vertices[polygon.count++] = from;
        if (is_inside(from) != is_inside(to))
            polygon.vertices[polygon.count++] = is_inside(from) ? plane.cut(from, to) : plane.cut(to, from);
    }
}

/// Empties a polygon that has shrunk to nothing or touches the eye. Rounding can leave a vertex a hair outside
/// a plane that was clipped earlier, and this puts it back.
void finish(const glm::vec2& band, std::size_t least_count, Polygon& polygon) {
    for (std::size_t i = 0; i < polygon.count; ++i) {
        glm::dvec4& p = polygon.vertices[i].clip_position;
        if (!is_finite(p) || !(static_cast<float>(p.w) > 0)) {
            polygon.count = 0;
            return;
        }
        p = {glm::clamp(glm::dvec3(p), glm::dvec3(-band, 0) * p.w, glm::dvec3(band, 1) * p.w), p.w};
    }
    if (polygon.count < least_count) polygon.count = 0;
}

}  // namespace

Clipper Clipper::for_viewport(const glm::dvec2& size) {
    const StandardFloats floats;
    // Within this many pixels of the centre, a float still holds every subpixel step.
    constexpr double reach = 32000;
    const glm::dvec2 sides = glm::max(size, 1e-3);
    return Clipper(glm::max(sides, reach) / (sides / 2.0));
}

void Clipper::classify(VertexBatch& batch, Simd simd) const {
    const StandardFloats floats;
    compute_outcodes(simd, guard_band_, batch);
}

Polygon Clipper::clip_triangle(const glm::vec4& a, const glm::vec4& b, const glm::vec4& c) const {
    const StandardFloats floats;
    Polygon polygon{{{{a, {1, 0, 0}}, {b, {0, 1, 0}}, {c, {0, 0, 1}}}}, 3};
    if (!is_finite(a) || !is_finite(b) || !is_finite(c)) return {};
    for (const Plane& plane : planes(guard_band_)) clip_against(plane, polygon);
    finish(guard_band_, 3, polygon);
    return polygon;
}

Polygon Clipper::clip_line(const glm::vec4& a, const glm::vec4& b) const {
    const StandardFloats floats;
    Polygon line{{{{a, {1, 0, 0}}, {b, {0, 1, 0}}}}, 2};
    Vertex& from = line.vertices[0];
    Vertex& to = line.vertices[1];
    for (const Plane& plane : planes(guard_band_)) {
        const bool from_inside = plane.distance(from) >= 0, to_inside = plane.distance(to) >= 0;
        if (!from_inside && !to_inside) return {};
        if (!from_inside) from = plane.cut(to, from);
        if (!to_inside) to = plane.cut(from, to);
    }
    finish(guard_band_, 2, line);
    return line;
}

}  // namespace rastile
