// Edge functions and depth, a vector at a time.
#if defined(RASTILE_EDGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_EDGES_INL
#undef RASTILE_EDGES_INL
#else
#define RASTILE_EDGES_INL
#endif

#include "raster/blocks-inl.hpp"
#include "raster/edge.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Depth over a triangle. It is evaluated from corner 0, never stepped, so that tiles and vector width cannot
/// show; and clamped to the corners' range, so that occlusion culling is exact.
struct DepthPlane {
    Float z0, nearest, per_x, per_y;

    HWY_INLINE DepthPlane(Float z_0, Float z1, Float z2, Int dx1, Int dy1, Int dx2, Int dy2, Float inverse_area)
        : z0(z_0),
          nearest(max(z1, z2)),
          per_x(((z1 - z0) * to_float(dy2) - (z2 - z0) * to_float(dy1)) * inverse_area),
          per_y(((z2 - z0) * to_float(dx1) - (z1 - z0) * to_float(dx2)) * inverse_area) {}

    HWY_INLINE Float column(Int x) const { return z0 + per_x * to_float(x); }
    HWY_INLINE Float at(Float column_depth, Int y) const {
        return min(max(column_depth + per_y * to_float(y), z0), nearest);
    }
};

/// `Edge` in 32 bits, for a compact triangle in each lane.
struct LaneEdge {
    Int dx, dy, bias;

    HWY_INLINE LaneEdge(Int run, Int rise)
        : dx(run), dy(rise), bias(zero_unless((dy > 0) | ((dy == 0) & (dx < 1)), Int(1))) {}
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

/// An `Edge` over a box of pixels, in whole pixels and so in 32 bits. One that the whole box is inside is all zero.
template <int Samples>
struct BoxEdge {
    std::int32_t first = 0;  ///< At the first sample of the top-left pixel.
    std::int32_t per_column = 0, per_row = 0;
    std::array<std::int32_t, Samples> to_sample{};
    bool excludes_box = false;

    HWY_INLINE BoxEdge(const Edge& edge, const PixelBox& box, const std::int32_t* sample_x,
                       const std::int32_t* sample_y, bool is_compact) {
        const std::int64_t corner =
            edge.at(std::int64_t{box.left} * subpixel_steps, std::int64_t{box.top} * subpixel_steps);
        if (!is_compact) {
            const std::int64_t across = -edge.dy * box.width() * subpixel_steps,
                               down = edge.dx * box.height() * subpixel_steps;
            excludes_box = corner + std::max<std::int64_t>(across, 0) + std::max<std::int64_t>(down, 0) < 0;
            if (excludes_box || corner + std::min<std::int64_t>(across, 0) + std::min<std::int64_t>(down, 0) >= 0)
                return;
        }
        per_column = static_cast<std::int32_t>(-edge.dy), per_row = static_cast<std::int32_t>(edge.dx);
        for (int sample = 0; sample < Samples; ++sample) {
            const std::int64_t value =
                (corner + edge.dx * sample_y[sample] - edge.dy * sample_x[sample]) >> subpixel_bits;
            if (sample == 0) first = static_cast<std::int32_t>(value);
            to_sample[sample] = static_cast<std::int32_t>(value - first);
        }
    }

    /// Narrows [`top`, `bottom`) to the rows in which the strip at `column` can be inside, erring on the wide side.
    HWY_INLINE void narrow(int column, float& top, float& bottom) const {
        const std::int64_t best =
            first + std::int64_t{per_column} * (per_column > 0 ? column + block_width : column - 1);
        const float crossing = static_cast<float>(-best) / static_cast<float>(per_row != 0 ? per_row : 1);
        top = std::max(top, per_row > 0 ? crossing - 1 : 0);
        bottom = std::min(bottom, per_row < 0 ? crossing + 2 : bottom);
    }

    HWY_INLINE Int at(Int column, Int row) const { return column * per_column + row * per_row + first; }
    HWY_INLINE Int per_block() const { return Int(per_row) * block_height; }
};

/// Walks one triangle's box in strips that are one block wide, for `Samples` samples from `first_sample` on.
template <int Samples>
class Strips {
public:
    HWY_INLINE Strips(const SetupTriangle& t, const PixelBox& box, const SamplePattern& pattern, int first_sample)
        : Strips(t, Edge::all_of(t), box, &pattern.x[first_sample], &pattern.y[first_sample]) {}

    HWY_INLINE bool is_open() const { return column < width_; }
    HWY_INLINE void next() { column += block_width; }

    /// Prepares the current strip, and returns its first block.
    HWY_INLINE EdgeRow enter() {
        // A triangle fills at most half of its box, so in a tall one it pays to find each strip's rows.
        if (height_ > 12) {
            float top = 0, bottom = static_cast<float>(height_);
            for (const BoxEdge<Samples>& edge : edges_) edge.narrow(column, top, bottom);
            first_row = static_cast<int>(std::min(top, static_cast<float>(height_ - 1)));
            row_count = static_cast<int>(std::max(bottom, 0.0F)) - first_row;
        }
        const Int columns = column_in_block() + column, rows = row_in_block() + first_row;
        excluded_ = Int(width_ - 1) - columns;
        for (int sample = 0; sample < Samples; ++sample)
            column_depth_[sample] = plane_.column(shift_left<subpixel_bits>(columns) + x_[sample]);
        return {edges_[0].at(columns, rows), edges_[1].at(columns, rows), edges_[2].at(columns, rows)};
    }

    /// The `y` of the current strip's first block.
    HWY_INLINE Int first_y() const { return shift_left<subpixel_bits>(row_in_block() + first_row); }

    HWY_INLINE Mask inside(EdgeRow row, Int y, int sample) const {
        if (sample > 0) row += to_sample_[sample];
        return row.inside(block_height == 1 ? excluded_ : excluded_ | (Int((height_ - 1) * subpixel_steps) - y));
    }
    /// `y` is each lane's distance from the box's top, in subpixel steps.
    HWY_INLINE Float depth(Int y, int sample) const { return plane_.at(column_depth_[sample], y + y_[sample]); }

    int column = 0, first_row = 0, row_count;
    EdgeRow step_down;

private:
    HWY_INLINE Strips(const SetupTriangle& t, const std::array<Edge, 3>& edges, const PixelBox& box,
                      const std::int32_t* sample_x, const std::int32_t* sample_y)
        : row_count(box.height()),
          width_(box.width()),
          height_(box.height()),
          edges_{{{edges[0], box, sample_x, sample_y, t.is_compact()},
                  {edges[1], box, sample_x, sample_y, t.is_compact()},
                  {edges[2], box, sample_x, sample_y, t.is_compact()}}},
          plane_(t.z0, t.z1, t.z2, t.dx1, t.dy1, t.dx2, t.dy2, t.inverse_area) {
        if (edges_[0].excludes_box || edges_[1].excludes_box || edges_[2].excludes_box) width_ = 0;
        step_down = {edges_[0].per_block(), edges_[1].per_block(), edges_[2].per_block()};
        for (int sample = 0; sample < Samples; ++sample) {
            to_sample_[sample] = {edges_[0].to_sample[sample], edges_[1].to_sample[sample],
                                  edges_[2].to_sample[sample]};
            x_[sample] = box.left * subpixel_steps + sample_x[sample] - t.x0;
            y_[sample] = box.top * subpixel_steps + sample_y[sample] - t.y0;
        }
    }

    int width_, height_;
    std::array<BoxEdge<Samples>, 3> edges_;
    DepthPlane plane_;
    std::array<EdgeRow, Samples> to_sample_;
    std::array<Int, Samples> x_, y_;  // the box's first samples, from corner 0
    std::array<Float, Samples> column_depth_;
    Int excluded_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
