#pragma once

#include <span>

#include "mesh/clustered_mesh.hpp"
#include "raster/sample_pattern.hpp"
#include "rastile/pipeline/tile_rasterizer.hpp"

namespace rastile::detail {

/// The widest vector of any instruction set. Arrays that kernels overrun have this much room to spare.
inline constexpr int max_lanes = 16;

/// The pixels from (`left`, `top`) to (`right`, `bottom`), inclusive.
struct PixelBox {
    std::int16_t left = 0, top = 0, right = -1, bottom = -1;

    static PixelBox of(int left, int top, int right, int bottom) {
        return {static_cast<std::int16_t>(left), static_cast<std::int16_t>(top), static_cast<std::int16_t>(right),
                static_cast<std::int16_t>(bottom)};
    }
    static PixelBox of(const PixelRect& rect) {
        return of(rect.x, rect.y, rect.x + rect.width - 1, rect.y + rect.height - 1);
    }
    int width() const { return right - left + 1; }
    int height() const { return bottom - top + 1; }
    bool empty() const { return right < left || bottom < top; }
    PixelBox intersection(const PixelBox& other) const {
        return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
                std::min(bottom, other.bottom)};
    }
    PixelBox hull(const PixelBox& other) const {
        return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
                std::max(bottom, other.bottom)};
    }
};

/// A triangle ready to rasterize and shade, in one cache line of four 16-byte quads.
///
/// Its corners run clockwise on the screen from the farthest one. That order does not depend on the order in the
/// mesh, so two faces on the same vertices get equal depths; and measuring from the smallest depth keeps the
/// most precision.
struct alignas(64) SetupTriangle {
    static constexpr std::uint32_t back_facing_bit = 1U << 31;
    static constexpr std::uint32_t compact_bit = 1U << 30;  ///< Its edge functions fit in 32 bits everywhere.
    static constexpr std::uint32_t tiny_bit = 1U << 29;     ///< Compact, with a box of at most `tiny_side` a side.
    static constexpr std::uint32_t flag_bits = back_facing_bit | compact_bit | tiny_bit;
    /// Clipping made its vertices. Their weights of the original corners follow them, `most_cut_vertices` on.
    static constexpr std::uint32_t cut_bit = 0x200, most_cut_vertices = 12;
    static constexpr int tiny_side = 4;
    static constexpr int edges_word = 0, box_word = 4, depths_word = 8, source_word = 12;

    std::int32_t x0, y0, dx1, dy1;  ///< In subpixel steps. Corners 1 and 2 are relative to corner 0.
    std::int32_t dx2, dy2;
    PixelBox box;  ///< The pixels in which it may cover a sample.
    float z0, z1, z2;
    float inverse_area;  ///< 1 / (dx1 × dy2 − dx2 × dy1).
    const MeshVertex* vertices;
    alignas(8) std::uint32_t corners;  ///< See `detail::corners`; also the bits above.
    std::uint32_t primitive;

    bool is_back_facing() const { return (corners & back_facing_bit) != 0; }
    bool is_compact() const { return (corners & compact_bit) != 0; }
    bool is_tiny() const { return (corners & tiny_bit) != 0; }
    bool is_cut() const { return (corners & cut_bit) != 0; }
    const glm::vec3& weights_of_cut(std::uint32_t vertex) const {
        return vertices[most_cut_vertices + vertex].position;
    }
    float nearest() const { return std::max(z1, z2); }
};
static_assert(sizeof(SetupTriangle) == 64);

struct SetupRules {
    glm::ivec2 origin{0};  ///< The pixel of the viewport that the rasterizer calls (0, 0).
    PixelBox scissor;
    int sample_margin = half_pixel;
    Cull cull = Cull::none;
    bool mirrored = false;  ///< The front is clockwise.
};

/// Up to `cluster_primitives` triangles on one batch of vertices.
struct TriangleList {
    const ScreenBatch* screen;
    const MeshVertex* vertices;
    std::span<const std::uint32_t> corners;
    const std::uint32_t* primitives;
};

struct SetupResult {
    int kept = 0;
    int needing_clip = 0;
    std::array<std::int32_t, cluster_primitives + max_lanes> to_clip;  ///< Positions in the list.
};

/// Writes the triangles that can cover a sample to `out`, which needs room for one more than the list has.
void set_up_triangles(Simd simd, const TriangleList& list, const SetupRules& rules, SetupTriangle* out,
                      SetupResult& result);

}  // namespace rastile::detail
