// After McGuire, Mara and Luebke's "Scalable Ambient Obscurance": a few taps on a spiral that turns from texel to
// texel in a 4×4 pattern, and a blur of the same size that keeps to one surface.
#include "light/occlusion.hpp"

#include "base/lazy.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/occlusion.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr int tap_count = 10;
constexpr int pattern_side = 4;

/// Tap offsets within the unit disc, by row of the pattern and tap. Columns repeat, so any can start a vector.
struct Spirals {
    using Row = std::array<float, max_lanes + pattern_side>;
    std::array<std::array<Row, tap_count>, pattern_side> x, y;
};

Spirals make_spirals() {
    constexpr double golden_angle = 137.50776405;
    constexpr std::array<int, 16> bayer{0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5};
    Spirals spirals{};
    for (int row = 0; row < pattern_side; ++row) {
        for (int tap = 0; tap < tap_count; ++tap) {
            for (int column = 0; column < max_lanes + pattern_side; ++column) {
                const int phase = bayer[row * pattern_side + column % pattern_side];
                const double radius = (tap + (phase * 7 % 16 + 1) / 16.0) / tap_count,
                             angle = tap * golden_angle + phase * 22.5;
                spirals.x[row][tap][column] = static_cast<float>(radius * cos_degrees(angle));
                spirals.y[row][tap][column] = static_cast<float>(radius * sin_degrees(angle));
            }
        }
    }
    return spirals;
}

/// The slope of the distance, from whichever neighbour is more likely to lie on the same surface.
HWY_INLINE Float gentler_slope(const float* centre, std::ptrdiff_t step) {
    const Float before = load(centre) - load(centre - step), after = load(centre + step) - load(centre);
    return select(abs(before) < abs(after), before, after);
}

/// Offsets are measured in texel widths at the centre's distance, on the axes of the image and the view. Seen
/// that way every texel is near the middle of the view, and no scene scale remains.
HWY_INLINE Float openness_at(const OcclusionMap& map, const Spirals& spirals, int x, int y) {
    const float* centre = &map.distance[map.index(x, y)];
    const Float distance = load(centre);
    if (!any(distance > 0.0F)) return 1.0F;
    const Float per_distance = 1.0F / at_least(pixel_size_at(map.rays, distance), 1e-30F);
    const Float radius = within(map.radius * per_distance, 2.0F, map.widest_radius);
    const Float3 normal =
        normalize({gentler_slope(centre, 1) * per_distance, gentler_slope(centre, map.stride()) * per_distance, -1.0F});
    const Float falloff = 1.0F / (radius * radius * 4.0F), spread = map.rays.is_parallel ? 0.0F : map.rays.pixel_size;

    const Int column = lane_index() + x;
    const int pattern_row = (map.area.y + y) % pattern_side, pattern_column = (map.area.x + x) % pattern_side;
    Float hidden = 0.0F;
    for (int tap = 0; tap < tap_count; ++tap) {
        const Int dx = round_small(load(&spirals.x[pattern_row][tap][pattern_column]) * radius);
        const Int dy = round_small(load(&spirals.y[pattern_row][tap][pattern_column]) * radius);
        const Int tap_x = min(max(column + dx, -1), map.area.width), tap_y = min(max(dy + y, -1), map.area.height);
        const Float other = gather(&map.distance[map.index(0, 0)], tap_y * map.stride() + tap_x);
        const Float deeper = (other - distance) * per_distance, widening = 1.0F + deeper * spread;
        const Float3 offset{to_float(dx) * widening, to_float(dy) * widening, deeper};
        const Float squared_length = dot(offset, offset), height = at_least(dot(offset, normal), 0.0F);
        // The squared sine of the tap's elevation is the share of cosine-weighted light that it blocks.
        const Float blocked = at_least(height * height / (squared_length + 0.5F) - 0.015F, 0.0F);
        hidden += zero_unless(other > 0.0F, blocked * saturate(1.0F - squared_length * falloff));
    }
    const Float open = saturate(1.0F - hidden * (3.0F / tap_count));
    return select(distance > 0.0F, open * open * 0.9F + 0.1F, Float(1.0F));
}

/// 1 for a distance on the same surface, and 0 for one across a silhouette.
HWY_INLINE Float similarity(Float distance, Float other, Float tolerance) {
    return saturate(1.0F - abs(other - distance) * tolerance);
}
HWY_INLINE Float tolerance_at(const ViewRays& rays, Float distance) {
    return 1.0F / (pixel_size_at(rays, distance) * 24.0F);
}

/// Five taps whose ends have half weight span the pattern's four texels evenly.
HWY_INLINE Float blur(const OcclusionMap& map, const Buffer<float>& values, int index, int step) {
    const Float distance = load(&map.distance[index]), tolerance = tolerance_at(map.rays, distance);
    Float sum = load(&values[index]), weights = 1.0F;
    for (const int offset : {-2, -1, 1, 2}) {
        const Float other = load(&map.distance[index + offset * step]);
        const Float weight =
            zero_unless(other > 0.0F, similarity(distance, other, tolerance) * (offset % 2 == 0 ? 0.5F : 1.0F));
        sum += zero_unless(weight > 0.0F, load(&values[index + offset * step]) * weight);
        weights += weight;
    }
    return sum / weights;
}

}  // namespace

void store_distances(const ShadingContext& context, const Tile* tile, const PixelRect& pixels, OcclusionMap& map) {
    for (int y = 0; y < pixels.height; ++y) {
        std::array<float, tile_size> row;
        for (int x = 0; x < pixels.width; x += lanes) {
            Float distance = 0.0F;
            if (context.lighting.ground_height) {
                const Float3 point =
                    on_image_plane(map.rays, lane_index() + (map.area.x + pixels.x + x), map.area.y + pixels.y + y);
                distance =
                    distance_to_floor(map.rays, point, context.lighting.upright, *context.lighting.ground_height);
            }
            if (tile != nullptr) {
                const Float depth = load(&tile->depth[sample_offset(x, y, 0)]);
                distance = select(depth >= 0.0F, distance_at_depth(map.rays, depth), distance);
            }
            store(distance, &row[x]);
        }
        std::copy_n(row.begin(), pixels.width, &map.distance[map.index(pixels.x, pixels.y + y)]);
    }
}

void estimate_row(OcclusionMap& map, int y) {
    static constinit Lazy<Spirals> once;
    const Spirals& spirals = once.get(make_spirals);
    for (int x = 0; x < map.area.width; x += lanes) store(openness_at(map, spirals, x, y), &map.noisy[map.index(x, y)]);
    for (int x = 0; x < map.area.width; x += lanes)
        store(blur(map, map.noisy, map.index(x, y), 1), &map.blurred[map.index(x, y)]);
}

void finish_row(OcclusionMap& map, int y) {
    for (int x = 0; x < map.area.width; x += lanes) {
        const int index = map.index(x, y);
        hn::StoreInterleaved2(blur(map, map.blurred, index, map.stride()).raw, load(&map.distance[index]).raw,
                              FloatTag(), &map.result[index].openness);
    }
    map.result[map.index(map.area.width, y)] = {1, 0};
}

/// Bilinear upsampling that ignores texels on other surfaces.
void look_up_occlusion(const OcclusionMap& map, FragmentBatch& batch) {
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        // A pixel's centre lies a quarter or three quarters of the way between two texels.
        const Int pixel = load(batch.pixel + i);
        const Int x = column_of(pixel) + (batch.tile_origin.x - 1), y = row_of(pixel) + (batch.tile_origin.y - 1);
        const Float right = to_float(x & 1) * 0.5F + 0.25F, down = to_float(y & 1) * 0.5F + 0.25F;
        const Int column = min(max(shift_right<1>(x) - map.area.x, 0), map.area.width - 1);
        const Int row = min(max(shift_right<1>(y) - map.area.y, 0), map.area.height - 1);
        const auto texels = pointers_at(&map.result[map.index(0, 0)], row * map.stride() + column);
        const Float distance = load(batch.distance, i), tolerance = tolerance_at(map.rays, distance);
        Float hidden = 0.0F, weights = 1e-3F;
        HWY_UNROLL(2)
        for (int j = 0; j < 2; ++j) {
            const Quad pair = load_quads(texels, std::ptrdiff_t{2} * j * map.stride());
            const Float row_weight = j == 0 ? 1.0F - down : down;
            const Float first = row_weight * (1.0F - right) * similarity(distance, as_float(pair.b), tolerance);
            const Float second = row_weight * right * similarity(distance, as_float(pair.d), tolerance);
            hidden += first * (1.0F - as_float(pair.a)) + second * (1.0F - as_float(pair.c));
            weights += first + second;
        }
        store(1.0F - hidden / weights, batch.occlusion.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void OcclusionMap::allocate() {
    const std::size_t size = std::size_t{1} * stride() * (area.height + 2 * border);
    distance.resize(size), noisy.resize(size), blurred.resize(size), result.resize(size);
    // Only the border is cleared. It holds no surface.
    for (int y = -border; y < area.height + border; ++y) {
        const bool is_inside = y >= 0 && y < area.height;
        std::fill_n(&distance[index(-border, y)], is_inside ? border : stride(), 0.0F);
        std::fill_n(&distance[index(area.width, y)], border, 0.0F);
    }
    std::fill_n(&result[index(-border, area.height)], stride(), Texel{1, 0});
}

void store_distances(const ShadingContext& context, const Tile* tile, const PixelRect& pixels, OcclusionMap& map) {
    RASTILE_KERNEL(context.view.simd, store_distances)(context, tile, pixels, map);
}

void estimate_occlusion(Simd simd, OcclusionMap& map) {
    for (const auto pass : {RASTILE_KERNEL(simd, estimate_row), RASTILE_KERNEL(simd, finish_row)}) {
        parallel_for(map.area.height, 8, [&](std::size_t y) { pass(map, static_cast<int>(y)); });
    }
}

void look_up_occlusion(const ShadingContext& context, FragmentBatch& batch) {
    if (context.lighting.occlusion == nullptr) return batch.occlusion.fill(1);
    RASTILE_KERNEL(context.view.simd, look_up_occlusion)(*context.lighting.occlusion, batch);
}

}  // namespace rastile::detail
#endif
