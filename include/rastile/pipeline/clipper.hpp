#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

#include "rastile/pipeline/batch.hpp"
#include "rastile/simd.hpp"

namespace rastile {

/// Cuts primitives in homogeneous clip space (with z reversed, as in a `VertexBatch`) at the near plane, the far
/// plane and a guard band. The band lies far outside the viewport, so few triangles need cutting.
class RASTILE_API Clipper {
public:
    struct Vertex {
        glm::dvec4 clip_position;
        glm::dvec3 weights;  ///< Of the original corners.
    };
    /// Convex, wound like the original, and with w > 0. Empty if nothing is left.
    struct Polygon {
        std::array<Vertex, 12> vertices;
        std::size_t count = 0;
    };

    /// Keeps |x| ≤ `guard_band.x` × w, and likewise y. (1, 1) is the viewport itself.
    explicit Clipper(const glm::dvec2& guard_band = {1, 1}) : guard_band_(guard_band) {}
    /// The widest band whose coordinates the rasterizer can hold.
    static Clipper for_viewport(const glm::dvec2& size);

    /// Sets a bit of `outcode` for each plane that a vertex is outside. NaN is outside them all.
    void classify(VertexBatch& batch, Simd simd = Simd::automatic) const;

    /// Two triangles that share an edge are cut at exactly the same points on it.
    Polygon clip_triangle(const glm::vec4& a, const glm::vec4& b, const glm::vec4& c) const;
    /// The two ends that are left, or none.
    Polygon clip_line(const glm::vec4& a, const glm::vec4& b) const;

private:
    glm::vec2 guard_band_;
};

}  // namespace rastile
