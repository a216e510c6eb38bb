#include "raster/triangle_setup.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/triangle_setup.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

struct Corner {
    Int x, y;
    Float z;
    Int slot;  ///< Its 10 bits of the corner word.
};

HWY_INLINE Corner load_corner(const ScreenBatch& screen, Int slot, Int& outcode) {
    const Quad vertex = load_quads(pointers_at(screen.data(), slot & corners::vertex_mask));
    outcode = vertex.d;
    return {vertex.a, vertex.b, as_float(vertex.c), slot & corners::mask};
}

HWY_INLINE Corner pick(Mask mask, const Corner& yes, const Corner& no) {
    return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z),
            select(mask, yes.slot, no.slot)};
}

/// A total order on distinct corners: by depth, then by position.
HWY_INLINE Mask is_farther(const Corner& a, const Corner& b) {
    return (a.z < b.z) | ((a.z == b.z) & ((a.y < b.y) | ((a.y == b.y) & (a.x < b.x))));
}

/// Twice the signed area, positive if clockwise. It is exact before it is rounded to a float.
HWY_INLINE Float signed_area(Int dx1, Int dy1, Int dx2, Int dy2, Mask needs_64_bits) {
    const Float area = to_float(dx1 * dy2 - dx2 * dy1);
    if (HWY_LIKELY(!any(needs_64_bits))) return area;
    const auto x1 = spill(dx1), y1 = spill(dy1), x2 = spill(dx2), y2 = spill(dy2);
    std::array<float, lanes> wide;
    for (int i = 0; i < lanes; ++i)
        wide[i] = static_cast<float>(std::int64_t{x1[i]} * y2[i] - std::int64_t{x2[i]} * y1[i]);
    return select(needs_64_bits, load(wide.data()), area);
}

/// Loads the next corner words. Past the end they are 0, which is a triangle with no area.
HWY_INLINE Int load_words(std::span<const std::uint32_t> words) {
    if (words.size() >= lanes) return load(reinterpret_cast<const std::int32_t*>(words.data()));
    std::array<std::int32_t, lanes> padded{};
    std::memcpy(padded.data(), words.data(), words.size_bytes());
    return load(padded.data());
}

}  // namespace

void set_up_triangles(const TriangleList& list, const SetupRules& rules, SetupTriangle* out, SetupResult& result) {
    constexpr int compact_extent = 1 << 14;
    const int count = static_cast<int>(list.corners.size());
    const Int origin_x = rules.origin.x * subpixel_steps, origin_y = rules.origin.y * subpixel_steps;
    const Int round_up = rules.sample_margin - 1, round_down = -rules.sample_margin;
    const Mask mirrored = uniform_mask(rules.mirrored);
    const Mask cull_back = uniform_mask(rules.cull == Cull::back), cull_front = uniform_mask(rules.cull == Cull::front);
    SetupTriangle* next = out;
    result.needing_clip = 0;

    for (int i = 0; i < count; i += lanes) {
        const Int word = load_words(list.corners.subspan(i));
        Int outcode_a, outcode_b, outcode_c;
        const Corner a = load_corner(*list.screen, word, outcode_a);
        const Corner b = load_corner(*list.screen, shift_right<corners::bits>(word), outcode_b);
        const Corner c = load_corner(*list.screen, shift_right<2 * corners::bits>(word), outcode_c);

        // Triangles that cross a clipping plane are handed back.
        const Mask inside = (outcode_a | outcode_b | outcode_c) == 0;
        if (!all(inside)) {
            const Packer crossing(
                and_not(((outcode_a & outcode_b & outcode_c) == 0) & (lane_index() < count - i), inside));
            crossing.write(lane_index() + i, &result.to_clip[result.needing_clip]);
            result.needing_clip += crossing.count;
        }

        // Drop those whose box holds no sample.
        const Int min_x = min(a.x, min(b.x, c.x)) - origin_x, max_x = max(a.x, max(b.x, c.x)) - origin_x;
        const Int min_y = min(a.y, min(b.y, c.y)) - origin_y, max_y = max(a.y, max(b.y, c.y)) - origin_y;
        const Int left = max(shift_right<subpixel_bits>(min_x + round_up), rules.scissor.left);
        const Int top = max(shift_right<subpixel_bits>(min_y + round_up), rules.scissor.top);
        const Int right = min(shift_right<subpixel_bits>(max_x + round_down), rules.scissor.right);
        const Int bottom = min(shift_right<subpixel_bits>(max_y + round_down), rules.scissor.bottom);
        Mask keep = and_not(inside, (left > right) | (top > bottom));
        if (!any(keep)) continue;

        // Drop those with no area, and culled faces.
        const Mask compact = max(max_x - min_x, max_y - min_y) < compact_extent;
        const Float area = signed_area(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y, and_not(keep, compact));
        const Mask clockwise = area > 0.0F, back = clockwise ^ mirrored;
        keep = and_not(keep, (area == 0.0F) | (back & cull_back) | and_not(cull_front, back));
        const unsigned kept_lanes = lane_bits(keep);
        if (kept_lanes == 0) continue;

        // Put the corners in their canonical order: clockwise, from the farthest.
        const Corner second = pick(clockwise, b, c), third = pick(clockwise, c, b);
        const Mask from_second = is_farther(second, a) & is_farther(second, third);
        const Mask from_third = and_not(is_farther(third, a), from_second);
        const Corner v0 = pick(from_second, second, pick(from_third, third, a));
        const Corner v1 = pick(from_second, third, pick(from_third, a, second));
        const Corner v2 = pick(from_second, a, pick(from_third, second, third));

        const Int flags = zero_unless(back, Int(static_cast<std::int32_t>(SetupTriangle::back_facing_bit))) |
                          zero_unless(compact, Int(SetupTriangle::compact_bit)) |
                          zero_unless(compact & (max(right - left, bottom - top) < SetupTriangle::tiny_side),
                                      Int(SetupTriangle::tiny_bit));
        const Int slots = v0.slot | shift_left<corners::bits>(v1.slot) | shift_left<2 * corners::bits>(v2.slot);
        const auto vertices =
            std::bit_cast<std::array<std::int32_t, 2>>(std::uint64_t{reinterpret_cast<std::uintptr_t>(list.vertices)});
        const Int primitives = load_words({list.primitives + i, list.primitives + count});
        const auto records = assign_records(kept_lanes, next);
        store_quads({v0.x - origin_x, v0.y - origin_y, v1.x - v0.x, v1.y - v0.y}, records, SetupTriangle::edges_word);
        store_quads({v2.x - v0.x, v2.y - v0.y, left | shift_left<16>(top), right | shift_left<16>(bottom)}, records,
                    SetupTriangle::box_word);
        store_quads({as_bits(v0.z), as_bits(v1.z), as_bits(v2.z), as_bits(1.0F / abs(area))}, records,
                    SetupTriangle::depths_word);
        store_quads({vertices[0], vertices[1], slots | flags, primitives}, records, SetupTriangle::source_word);
    }
    result.kept = static_cast<int>(next - out);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void set_up_triangles(Simd simd, const TriangleList& list, const SetupRules& rules, SetupTriangle* out,
                      SetupResult& result) {
    RASTILE_KERNEL(simd, set_up_triangles)(list, rules, out, result);
}

}  // namespace rastile::detail
#endif
