#include "raster/sieve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/sieve.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Returns how many words it wrote, or −1 if it cannot tell.
int sift_triangles([[maybe_unused]] const TriangleList& list, [[maybe_unused]] int vertex_count,
                   [[maybe_unused]] const SetupRules& rules, [[maybe_unused]] TriangleSieve::Words& corners,
                   [[maybe_unused]] TriangleSieve::Words& primitives) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    // Each vertex gets a byte: the first column and row of samples that it does not lie beyond.
    constexpr int vertices_per_table = 4 * lanes, table_bits = std::countr_zero(unsigned{vertices_per_table});
    const PixelBox& box = rules.scissor;
    const int left = (rules.origin.x + box.left) * subpixel_steps - (half_pixel - 1);
    const int top = (rules.origin.y + box.top) * subpixel_steps - (half_pixel - 1);
    alignas(64) std::array<std::int32_t, cluster_vertices / 4> cells;
    const hn::Rebind<std::uint8_t, IntTag> bytes;
    for (int i = 0; i < vertex_count; i += lanes) {
        const Quad vertex = load_quads(consecutive(list.screen->data() + i));
        if (any(and_not(lane_index() < vertex_count - i, vertex.d == 0))) return -1;
        const Int column = min(max(shift_right<subpixel_bits>(vertex.a - left), 0), box.width());
        const Int row = min(max(shift_right<subpixel_bits>(vertex.b - top), 0), box.height());
        hn::StoreU(hn::DemoteTo(bytes, (column | shift_left<4>(row)).raw), bytes,
                   reinterpret_cast<std::uint8_t*>(cells.data()) + i);
    }
    const auto cell_of = [&](Int slot) HWY_ATTR {
        const Int place = shift_right<2>(slot) & (lanes - 1);
        const Int table = shift_right<table_bits>(slot & corners::vertex_mask);
        Int four = pick_lanes(load(cells.data()), place);
        for (int k = 1; k * vertices_per_table < vertex_count; ++k)
            four = select(table == k, pick_lanes(load(&cells[std::size_t{lanes} * k]), place), four);
        return hn::Shr(as_unsigned(four), as_unsigned(shift_left<3>(slot & 3)));
    };

    // A triangle with all its corners in one column or row has at most a sample on its right or bottom limit, which
    // the fill rule gives to its neighbour.
    const int count = static_cast<int>(list.corners.size());
    int kept = 0;
    for (int i = 0; i < count; i += lanes) {
        const Int word = load(reinterpret_cast<const std::int32_t*>(list.corners.data()) + i);
        const auto a = cell_of(word), b = cell_of(shift_right<corners::bits>(word)),
                   c = cell_of(shift_right<2 * corners::bits>(word));
        const Int changes = as_signed(hn::Or(hn::Xor(a, b), hn::Xor(a, c)));
        const Mask passes = and_not(lane_index() < count - i, ((changes & 0x0F) == 0) | ((changes & 0xF0) == 0));
        if (!any(passes)) continue;
        const Packer passed(passes);
        passed.write(word, &corners[kept]);
        passed.write(load(reinterpret_cast<const std::int32_t*>(list.primitives) + i), &primitives[kept]);
        kept += passed.count;
    }
    // Whole vectors load faster, and a word of 0 is a triangle with no area.
    store(Int(0), &corners[kept]);
    return (kept + lanes - 1) / lanes * lanes;
#else
    return -1;  // narrower vectors hold too little of the table to gain
#endif
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

TriangleList TriangleSieve::sift(Simd simd, const TriangleList& list, int vertex_count, const SetupRules& rules) {
    constexpr int widest_box = 5;
    const bool pays = rules.sample_margin == half_pixel &&
                      std::max(rules.scissor.width(), rules.scissor.height()) <= widest_box &&
                      list.corners.size() > max_lanes;
    const int kept = pays ? RASTILE_KERNEL(simd, sift_triangles)(list, vertex_count, rules, corners_, primitives_) : -1;
    if (kept < 0) return list;
    return {list.screen,
            list.vertices,
            {reinterpret_cast<const std::uint32_t*>(corners_.data()), static_cast<std::size_t>(kept)},
            reinterpret_cast<const std::uint32_t*>(primitives_.data())};
}

}  // namespace rastile::detail
#endif
