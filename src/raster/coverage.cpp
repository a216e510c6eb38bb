// Coverage and the depth test. Tiny triangles take one lane each; the others take a row of samples at a time.
#include "raster/edge.hpp"
#include "raster/tile.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/coverage.cpp"
#include <hwy/foreach_target.h>

#include "pipeline/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Depth over a triangle. It is evaluated from corner 0, never stepped, so that tiles and vector width cannot
/// show; and clamped to the corners' range, so that occlusion culling is exact.
struct DepthPlane {
    Float z0, nearest, per_x, per_y;

    HWY_INLINE DepthPlane(Float z_0, Float z1, Float z2, Int dx1, Int dy1, Int dx2, Int dy2, Float inverse_area)
        : z0(z_0),
          nearest(max(z1, z2)),
          per_x(((z1 - z0) * to_float(dy2) - (z2 - z0) * to_float(dy1)) * inverse_area),
          per_y(((z2 - z0) * to_float(dx1) - (z1 - z0) * to_float(dx2)) * inverse_area) {}
    HWY_INLINE explicit DepthPlane(const SetupTriangle& t) : DepthPlane(t.z0, t.z1, t.z2, t.dx1, t.dy1, t.dx2, t.dy2, t.inverse_area) {}

    HWY_INLINE Float column(Int x) const { return z0 + per_x * to_float(x); }
    HWY_INLINE Float at(Float column_depth, Int y) const { return min(max(column_depth + per_y * to_float(y), z0), nearest); }
};

/// `Edge` in 32 bits, for a compact triangle in each lane.
struct LaneEdge {
    Int dx, dy, bias;

    HWY_INLINE LaneEdge(Int run, Int rise) : dx(run), dy(rise), bias(zero_unless((dy > 0) | ((dy == 0) & (dx < 1)), Int(1))) {}
    /// The point is relative to the edge's start. The result is in whole pixels, so a step right subtracts `dy`.
    HWY_INLINE Int at(Int x, Int y) const { return shift_right<subpixel_bits>(dx * y - dy * x - bias); }
};

/// The three edge functions along a row of samples.
struct EdgeRow {
    Int e0, e1, e2;

    HWY_INLINE void operator+=(const EdgeRow& step) { e0 += step.e0, e1 += step.e1, e2 += step.e2; }
    /// `excluded` is negative in lanes that do not count.
    HWY_INLINE Mask inside(Int excluded) const { return ((e0 | e1) | (e2 | excluded)) > -1; }
};

class Rasterizer {
public:
    Rasterizer(Tile& tile, const DrawCall& call) : tile_(tile), call_(call), hits_(tile.hits), pattern_(*tile.pattern) {}

    bool run() {
        auto id = static_cast<std::int32_t>(tile_.triangles.size() - call_.triangles.size());
        for (const SetupTriangle* triangle : call_.triangles) {
            const PixelBox box = triangle->box.intersection(tile_.box);
            if (triangle->is_compact() && std::max(box.width(), box.height()) <= tiny_side) {
                queue_tiny(*triangle, id);
            } else {
                draw_large(*triangle, box, id);
            }
            ++id;
        }
        if (tiny_count_ > 0) draw_tiny();
        flush();
        return drew_;
    }

private:
    static constexpr int tiny_side = 4;

    HWY_INLINE void queue_tiny(const SetupTriangle& triangle, std::int32_t id) {
        tiny_[tiny_count_] = &triangle;
        tiny_ids_[tiny_count_] = id;
        if (++tiny_count_ == lanes) draw_tiny();
    }

    /// Walks the boxes of a vector of triangles in step.
    HWY_NOINLINE void draw_tiny() {
        for (int lane = tiny_count_; lane < lanes; ++lane) tiny_[lane] = tiny_[0];
        const Quad edges = load_quads(tiny_, SetupTriangle::edges_word), rest = load_quads(tiny_, SetupTriangle::box_word);
        const Quad z = load_quads(tiny_, SetupTriangle::depths_word);
        const Int dx1 = edges.c, dy1 = edges.d, dx2 = rest.a, dy2 = rest.b, id = load(tiny_ids_.data());
        const DepthPlane plane(as_float(z.a), as_float(z.b), as_float(z.c), dx1, dy1, dx2, dy2, as_float(z.d));
        const LaneEdge edge0(dx1, dy1), edge1(dx2 - dx1, dy2 - dy1), edge2(0 - dx2, 0 - dy2);
        const EdgeRow step_right{0 - edge0.dy, 0 - edge1.dy, 0 - edge2.dy}, step_down{edge0.dx, edge1.dx, edge2.dx};

        const Int left = max(low_half(rest.c), tile_.box.left), top = max(high_half(rest.c), tile_.box.top);
        const Int last_column = select(lane_index() < tiny_count_, min(low_half(rest.d), tile_.box.right) - left, Int(-1));
        const Int last_row = min(high_half(rest.d), tile_.box.bottom) - top;
        const int columns = largest(last_column) + 1, rows = largest(last_row) + 1;
        const Int first_offset = shift_left<tile_bits>(top - tile_.box.top) + (left - tile_.box.left);
        tiny_count_ = 0;

        for (int sample = 0; sample < pattern_.count; ++sample) {
            const Int first_x = shift_left<subpixel_bits>(left) + pattern_.x[sample] - edges.a;
            const Int first_y = shift_left<subpixel_bits>(top) + pattern_.y[sample] - edges.b;
            EdgeRow column_top{edge0.at(first_x, first_y), edge1.at(first_x - dx1, first_y - dy1), edge2.at(first_x - dx2, first_y - dy2)};
            int count = hits_.count;
            for (int column = 0; column < columns; ++column, column_top += step_right) {
                const Float column_depth = plane.column(first_x + column * subpixel_steps);
                const Int excluded = last_column - column;
                EdgeRow row = column_top;
                Int y = first_y, rows_left = last_row, offset = first_offset + sample_offset(column, 0, sample);
                for (int j = 0; j < rows; ++j, row += step_down, y += subpixel_steps, rows_left += -1, offset += tile_size) {
                    count = append(count, row.inside(excluded | rows_left), offset, plane.at(column_depth, y), id);
                }
            }
            hits_.count = count;
            if (count >= Hits::flush_count) flush();
        }
    }

    /// Edge functions are stepped in 32 bits, so a triangle with very long edges is walked in small cells.
    HWY_INLINE void draw_large(const SetupTriangle& triangle, const PixelBox& box, std::int32_t id) {
        if (triangle.is_compact()) return walk(triangle, box, id);
        std::int64_t longest = 0;
        for (const Edge& edge : Edge::all_of(triangle)) longest = std::max(longest, std::abs(edge.dx) + std::abs(edge.dy));
        const int cell = static_cast<int>(std::clamp<std::int64_t>(std::numeric_limits<std::int32_t>::max() / longest, 1, tile_size));
        for (int top = box.top; top <= box.bottom; top += cell) {
            for (int left = box.left; left <= box.right; left += cell) {
                walk(triangle, PixelBox::of(left, top, left + cell - 1, top + cell - 1).intersection(box), id);
            }
        }
    }

    HWY_INLINE void walk(const SetupTriangle& triangle, const PixelBox& box, std::int32_t id) {
        // Solid triangles write straight to the buffers. Only a tie in depth makes them take the slower way.
        if (call_.measure_opacity || walk_strips<true>(triangle, box, id)) walk_strips<false>(triangle, box, id);
    }

    /// Evaluates an edge in 64 bits at the box's first sample. One that the whole box is inside becomes constant.
    /// Returns false if the whole box is outside.
    HWY_INLINE static bool start_edge(const Edge& edge, const PixelBox& box, int x, int y, Int& row, Int& right, Int& down) {
        const std::int64_t first = edge.at(x, y) >> subpixel_bits;
        const std::int64_t across = -edge.dy * (box.width() - 1), along = edge.dx * (box.height() - 1);
        const bool crosses = first + std::min<std::int64_t>(across, 0) + std::min<std::int64_t>(along, 0) < 0;
        const Int per_column = crosses ? static_cast<std::int32_t>(-edge.dy) : 0;
        row = per_column * lane_index() + (crosses ? static_cast<std::int32_t>(first) : 0);
        right = shift_left<std::countr_zero(unsigned{lanes})>(per_column);
        down = crosses ? static_cast<std::int32_t>(edge.dx) : 0;
        return first + std::max<std::int64_t>(across, 0) + std::max<std::int64_t>(along, 0) >= 0;
    }

    /// Walks the box in strips one vector wide. Returns whether a direct write met a tie.
    template <bool Direct>
    HWY_NOINLINE bool walk_strips(const SetupTriangle& triangle, const PixelBox box, const Int id) {
        const DepthPlane plane(triangle);
        const std::array<Edge, 3> edges = Edge::all_of(triangle);
        float* const depths = tile_.depth.data();
        std::int32_t* const ids = tile_.id.data();
        Mask won = uniform_mask(false), tied = won;
        for (int sample = 0; sample < pattern_.count; ++sample) {
            const int x = box.left * subpixel_steps + pattern_.x[sample], y = box.top * subpixel_steps + pattern_.y[sample];
            EdgeRow strip_top, step_right, step_down;
            if (!start_edge(edges[0], box, x, y, strip_top.e0, step_right.e0, step_down.e0) ||
                !start_edge(edges[1], box, x, y, strip_top.e1, step_right.e1, step_down.e1) ||
                !start_edge(edges[2], box, x, y, strip_top.e2, step_right.e2, step_down.e2)) {
                continue;
            }
            for (int column = 0; column < box.width(); column += lanes, strip_top += step_right) {
                const Int excluded = Int(box.width() - 1 - column) - lane_index();
                const Float column_depth = plane.column(shift_left<subpixel_bits>(lane_index() + column) + (x - triangle.x0));
                const int first = sample_offset(box.left - tile_.box.left + column, box.top - tile_.box.top, sample);
                const int end = first + box.height() * tile_size;
                EdgeRow row = strip_top;
                Int row_y = y - triangle.y0, offsets = lane_index() + first;
                int count = hits_.count;
                for (int offset = first; offset < end; offset += tile_size, row += step_down, row_y += subpixel_steps) {
                    const Mask inside = row.inside(excluded);
                    const Float depth = plane.at(column_depth, row_y), old_depth = load(depths + offset);
                    if constexpr (Direct) {
                        const Mask wins = inside & (depth > old_depth);
                        won = won | wins;
                        tied = tied | (inside & (depth == old_depth));
                        store(select(wins, depth, old_depth), depths + offset);
                        store(select(wins, id, load(ids + offset)), ids + offset);
                    } else {
                        count = append(count, inside & (depth >= old_depth), offsets, depth, id);
                        offsets += tile_size;
                    }
                }
                if constexpr (!Direct) {
                    hits_.count = count;
                    if (count >= Hits::flush_count) flush();
                }
            }
        }
        drew_ |= any(won);
        return any(tied);
    }

    HWY_INLINE int append(int count, Mask covered, Int offset, Float depth, Int id) const {
        const Packer packer(covered);
        packer.write(offset, hits_.offset.data() + count);
        packer.write(depth, hits_.depth.data() + count);
        packer.write(id, hits_.id.data() + count);
        return count + packer.count;
    }

    /// Tests the waiting hits, and writes those that pass.
    HWY_NOINLINE void flush() {
        if (hits_.count > 0 && call_.measure_opacity) {
            (*call_.measure_opacity)(hits_);
            keep_opaque_hits();
        }
        bool drew = false;
        for (int i = 0, count = hits_.count; i < count; ++i) {
            const int offset = hits_.offset[i];
            if (!tile_.is_in_front(hits_.depth[i], hits_.id[i], tile_.depth[offset], tile_.id[offset])) continue;
            tile_.depth[offset] = hits_.depth[i];
            tile_.id[offset] = hits_.id[i];
            drew = true;
        }
        drew_ |= drew;
        hits_.count = 0;
    }

    /// Drops the hits that are cut out, and moves those that blend to the layers.
    void keep_opaque_hits() {
        const int total = hits_.count;
        for (int i = 0; call_.blends && i < total; ++i) {
            if (!(hits_.opacity[i] > 0 && hits_.opacity[i] < 1)) continue;
            tile_.layers.push_back({hits_.offset[i], hits_.id[i], hits_.depth[i], hits_.opacity[i]});
            hits_.opacity[i] = 0;
            drew_ = true;
        }
        int count = 0;
        for (int i = 0; i < total; i += lanes) {
            const Mask opaque = (load(&hits_.opacity[i]) > 0.0F) & (lane_index() < total - i);
            count = append(count, opaque, load(&hits_.offset[i]), load(&hits_.depth[i]), load(&hits_.id[i]));
        }
        hits_.count = count;
    }

    HWY_INLINE static int largest(Int values) { return hn::GetLane(hn::MaxOfLanes(IntTag(), values.raw)); }

    Tile& tile_;
    const DrawCall& call_;
    Hits& hits_;
    const SamplePattern& pattern_;
    LanePointers<const SetupTriangle> tiny_{};
    std::array<std::int32_t, lanes> tiny_ids_{};
    int tiny_count_ = 0;
    bool drew_ = false;
};

}  // namespace

bool rasterize(Tile& tile, const DrawCall& call) { return Rasterizer(tile, call).run(); }

void clear_samples(Tile& tile) {
    for (int offset = 0, end = tile.pattern->count * tile_pixels; offset <= end; offset += lanes) {
        store(Float(empty_depth), &tile.depth[offset]);
        store(Int(no_triangle), &tile.id[offset]);
    }
}

bool is_hidden(const Tile& tile, const PixelBox& box, float depth) {
    for (int sample = 0; sample < tile.pattern->count; ++sample) {
        for (int column = 0; column < box.width(); column += lanes) {
            const float* strip = &tile.depth[sample_offset(box.left - tile.box.left + column, box.top - tile.box.top, sample)];
            Float farthest = load(strip);
            for (int offset = tile_size; offset < box.height() * tile_size; offset += tile_size) farthest = min(farthest, load(strip + offset));
            if (any((farthest <= depth) & (lane_index() < box.width() - column))) return false;
        }
    }
    return true;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void clear_samples(Tile& tile) { RASTILE_KERNEL(tile.simd, clear_samples)(tile); }
bool rasterize(Tile& tile, const DrawCall& call) { return RASTILE_KERNEL(tile.simd, rasterize)(tile, call); }
bool is_hidden(const Tile& tile, const PixelBox& box, float depth) { return RASTILE_KERNEL(tile.simd, is_hidden)(tile, box, depth); }

}  // namespace rastile::detail
#endif
