// Coverage and the depth test. Tiny triangles take one lane each; the others take a block of samples at a time.
#include "raster/edge.hpp"
#include "raster/tile.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/coverage.cpp"
#include <hwy/foreach_target.h>

#include "raster/edges-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE bool is_covered(const Tile& tile, const PixelBox& box, float depth) {
    const int corner = sample_offset(box.left - tile.box.left, box.top - tile.box.top, 0);
    // One sample settles most boxes that show.
    if (tile.depth[corner + sample_offset(box.width() / 2, box.height() / 2, 0)] <= depth) return false;
    for (int sample = 0; sample < tile.pattern->count; ++sample) {
        for (int column = 0; column < box.width(); column += lanes) {
            const float* strip = &tile.depth[corner + sample_offset(column, 0, sample)];
            Float farthest = load(strip);
            for (int offset = tile_size; offset < box.height() * tile_size; offset += tile_size)
                farthest = min(farthest, load(strip + offset));
            if (any((farthest <= depth) & (lane_index() < box.width() - column))) return false;
        }
    }
    return true;
}

class Rasterizer {
public:
    Rasterizer(Tile& tile, const DrawCall& call)
        : tile_(tile), call_(call), hits_(tile.hits), pattern_(*tile.pattern) {}

    bool run() {
        const auto first_id = static_cast<std::int32_t>(tile_.triangles.size() - call_.triangles.size());
        // Large back faces go last, when front faces have hidden most of them.
        std::array<std::int32_t, cluster_primitives> last;
        std::size_t last_count = 0;
        for (std::int32_t id = first_id; const SetupTriangle* triangle : call_.triangles) {
            if (triangle->is_tiny()) {
                queue_tiny(*triangle, id);
            } else if (triangle->is_back_facing() && last_count < last.size()) {
                last[last_count++] = id;
            } else {
                draw_large(*triangle, id);
            }
            ++id;
        }
        for (const std::int32_t id : std::span(last).first(last_count)) draw_large(*call_.triangles[id - first_id], id);
        if (tiny_count_ > 0) draw_tiny();
        flush();
        return drew_;
    }

private:
    HWY_INLINE void queue_tiny(const SetupTriangle& triangle, std::int32_t id) {
        tiny_[tiny_count_] = &triangle;
        tiny_ids_[tiny_count_] = id;
        if (++tiny_count_ == lanes) draw_tiny();
    }

    /// Walks the boxes of a vector of triangles in step.
    HWY_NOINLINE void draw_tiny() {
        for (int lane = tiny_count_; lane < lanes; ++lane) tiny_[lane] = tiny_[0];
        const Quad edges = load_quads(tiny_, SetupTriangle::edges_word),
                   rest = load_quads(tiny_, SetupTriangle::box_word);
        const Quad z = load_quads(tiny_, SetupTriangle::depths_word);
        const Int dx1 = edges.c, dy1 = edges.d, dx2 = rest.a, dy2 = rest.b, id = load(tiny_ids_.data());
        const DepthPlane plane(as_float(z.a), as_float(z.b), as_float(z.c), dx1, dy1, dx2, dy2, as_float(z.d));
        const LaneEdge edge0(dx1, dy1), edge1(dx2 - dx1, dy2 - dy1), edge2(0 - dx2, 0 - dy2);
        const EdgeRow step_right{0 - edge0.dy, 0 - edge1.dy, 0 - edge2.dy}, step_down{edge0.dx, edge1.dx, edge2.dx};

        const Int left = max(low_half(rest.c), tile_.box.left), top = max(high_half(rest.c), tile_.box.top);
        const Int last_column =
            select(lane_index() < tiny_count_, min(low_half(rest.d), tile_.box.right) - left, Int(-1));
        const Int last_row = min(high_half(rest.d), tile_.box.bottom) - top;
        const int columns = largest(last_column) + 1, rows = largest(last_row) + 1;
        const Int first_offset = shift_left<tile_bits>(top - tile_.box.top) + (left - tile_.box.left);
        tiny_count_ = 0;

        for (int sample = 0; sample < pattern_.count; ++sample) {
            const Int first_x = shift_left<subpixel_bits>(left) + pattern_.x[sample] - edges.a;
            const Int first_y = shift_left<subpixel_bits>(top) + pattern_.y[sample] - edges.b;
            EdgeRow column_top{edge0.at(first_x, first_y), edge1.at(first_x - dx1, first_y - dy1),
                               edge2.at(first_x - dx2, first_y - dy2)};
            int count = hits_.count;
            for (int column = 0; column < columns; ++column, column_top += step_right) {
                const Float column_depth = plane.column(first_x + column * subpixel_steps);
                const Int excluded = last_column - column;
                EdgeRow row = column_top;
                Int y = first_y, rows_left = last_row, offset = first_offset + sample_offset(column, 0, sample);
                for (int j = 0; j < rows;
                     ++j, row += step_down, y += subpixel_steps, rows_left += -1, offset += tile_size) {
                    count = append(count, row.inside(excluded | rows_left), offset, plane.at(column_depth, y), id);
                }
            }
            hits_.count = count;
            if (count >= Hits::flush_count) flush();
        }
    }

    /// Edge functions are stepped in 32 bits, so a triangle with very long edges is walked in small cells.
    HWY_NOINLINE void draw_large(const SetupTriangle& triangle, std::int32_t id) {
        const PixelBox box = triangle.box.intersection(tile_.box);
        if (is_covered(tile_, box, triangle.nearest())) return;
        if (triangle.is_compact()) return walk(triangle, box, id);
        std::int64_t longest = 0;
        for (const Edge& edge : Edge::all_of(triangle))
            longest = std::max(longest, std::abs(edge.dx) + std::abs(edge.dy));
        const int cell = static_cast<int>(
            std::clamp<std::int64_t>(std::numeric_limits<std::int32_t>::max() / longest, 1, tile_size));
        for (int top = box.top; top <= box.bottom; top += cell) {
            for (int left = box.left; left <= box.right; left += cell) {
                walk(triangle, PixelBox::of(left, top, left + cell - 1, top + cell - 1).intersection(box), id);
            }
        }
    }

    HWY_INLINE void walk(const SetupTriangle& triangle, const PixelBox& box, std::int32_t id) {
        // Solid triangles write straight to the buffers. Only a tie in depth makes them take the slower way.
        if (!call_.measure_opacity) {
            const int samples = pattern_.count;
            const bool tied = samples == 1   ? write_box<1>(triangle, box, id)
                              : samples == 4 ? write_box<4>(triangle, box, id)
                                             : write_box<8>(triangle, box, id);
            if (!tied) return;
        }
        for (int sample = 0; sample < pattern_.count; ++sample) queue_box(triangle, box, id, sample);
    }

    /// Returns whether a sample met a tie.
    template <int Samples>
    HWY_NOINLINE bool write_box(const SetupTriangle& triangle, const PixelBox box, const Int id) {
        Strips<Samples> strips(triangle, box, pattern_, 0);
        Mask won = uniform_mask(false), tied = won;
        const int corner = sample_offset(box.left - tile_.box.left, box.top - tile_.box.top, 0);
        for (; strips.is_open(); strips.next()) {
            EdgeRow row = strips.enter();
            Int y = strips.first_y();
            float* depths = &tile_.depth[corner + sample_offset(strips.column, strips.first_row, 0)];
            std::int32_t* ids = &tile_.id[depths - tile_.depth.data()];
            for (int rows = strips.row_count; rows > 0; rows -= block_height) {
                HWY_UNROLL(8)
                for (int sample = 0; sample < Samples; ++sample) {
                    const int offset = sample * tile_pixels;
                    const Mask inside = strips.inside(row, y, sample);
                    const Float depth = strips.depth(y, sample), old_depth = load_block(depths + offset);
                    const Mask wins = inside & (depth > old_depth);
                    won = won | wins;
                    tied = tied | (inside & (depth == old_depth));
                    store_block(select(wins, depth, old_depth), depths + offset);
                    store_block(select(wins, id, load_block(ids + offset)), ids + offset);
                }
                row += strips.step_down, y += block_height * subpixel_steps, depths += block_step, ids += block_step;
            }
        }
        drew_ |= any(won);
        return any(tied);
    }

    /// Adds the samples that are not hidden to the hits.
    HWY_NOINLINE void queue_box(const SetupTriangle& triangle, const PixelBox box, const Int id, int sample) {
        const int corner = sample_offset(box.left - tile_.box.left, box.top - tile_.box.top, sample);
        for (Strips<1> strips(triangle, box, pattern_, sample); strips.is_open(); strips.next()) {
            EdgeRow row = strips.enter();
            const int first = corner + sample_offset(strips.column, strips.first_row, 0);
            Int y = strips.first_y(), offset = first + offset_in_block();
            const float* depths = &tile_.depth[first];
            Hits& hits = hits_;
            int count = hits_.count;
            for (int rows = strips.row_count; rows > 0; rows -= block_height) {
                const Float depth = strips.depth(y, 0);
                const Packer shown(strips.inside(row, y, 0) & (depth >= load_block(depths)));
                shown.write(offset, &hits.offset[count]);
                shown.write(depth, &hits.depth[count]);
                store(id, &hits.id[count]);
                count += shown.count;
                row += strips.step_down, y += block_height * subpixel_steps, depths += block_step, offset += block_step;
            }
            hits_.count = count;
            if (count >= Hits::flush_count) flush();
        }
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
        Tile& tile = tile_;
        for (int i = 0, count = tile.hits.count; i < count; ++i) {
            const int offset = tile.hits.offset[i];
            const float depth = tile.hits.depth[i], old_depth = tile.depth[offset];
            const std::int32_t id = tile.hits.id[i];
            if (HWY_UNLIKELY(!(depth > old_depth)) && !tile.is_in_front(depth, id, old_depth, tile.id[offset]))
                continue;
            tile.depth[offset] = depth;
            tile.id[offset] = id;
            drew = true;
        }
        drew_ |= drew;
        hits_.count = 0;
    }

    /// Drops the hits that are cut out, and moves those that blend to the layers.
    void keep_opaque_hits() {
        const int total = hits_.count;
        if (call_.blends) keep_layers();
        int count = 0;
        for (int i = 0; i < total; i += lanes) {
            const Mask opaque = (load(&hits_.opacity[i]) > 0.0F) & (lane_index() < total - i);
            count = append(count, opaque, load(&hits_.offset[i]), load(&hits_.depth[i]), load(&hits_.id[i]));
        }
        hits_.count = count;
    }

    void keep_layers() {
        const int total = hits_.count;
        const std::size_t before = tile_.layers.size();
        tile_.layers.resize(before + total + lanes);
        Layer* next = &tile_.layers[before];
        for (int i = 0; i < total; i += lanes) {
            const Float opacity = load(&hits_.opacity[i]);
            const Mask blends = (opacity > 0.0F) & (opacity < 1.0F) & (lane_index() < total - i);
            store_quads({load(&hits_.offset[i]), load(&hits_.id[i]), as_bits(load(&hits_.depth[i])), as_bits(opacity)},
                        assign_records(lane_bits(blends), next));
            store(zero_unless(~blends, opacity), &hits_.opacity[i]);
        }
        tile_.layers.resize(next - tile_.layers.data());
        drew_ |= tile_.layers.size() > before;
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

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void clear_samples(Tile& tile) { RASTILE_KERNEL(tile.simd, clear_samples)(tile); }
bool rasterize(Tile& tile, const DrawCall& call) { return RASTILE_KERNEL(tile.simd, rasterize)(tile, call); }
bool is_hidden(const Tile& tile, const PixelBox& box, float depth) {
    return RASTILE_KERNEL(tile.simd, is_covered)(tile, box, depth);
}

}  // namespace rastile::detail
#endif
