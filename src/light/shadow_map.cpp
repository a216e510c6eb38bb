#include "light/shadow_map.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/shadow_map.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// The 4×4 depths from a texel on.
class PlainDepths {
public:
    HWY_INLINE PlainDepths(const ShadowMap& map, Int x, Int y)
        : stride_(map.size), texels_(pointers_at(map.depth.data(), y * map.size + x)) {}
    HWY_INLINE Quad row(int j) const { return load_quads(texels_, j * stride_); }

private:
    std::ptrdiff_t stride_;
    LanePointers<const float> texels_;
};

class PatchedDepths {
public:
    HWY_INLINE PatchedDepths(const ShadowMap& map, Int x, Int y) {
        constexpr int bits = ShadowPatch::side_bits;
        const Quad patch = load_quads(
            pointers_at(map.patches.data(), shift_right<bits>(y) * (map.size >> bits) + shift_right<bits>(x)));
        const Int column = x & (ShadowPatch::side - 1), row = y & (ShadowPatch::side - 1);
        per_x_ = as_float(patch.b), per_y_ = as_float(patch.c);
        first_ = as_float(patch.a) + per_x_ * to_float(column) + per_y_ * to_float(row);
        texels_ = pointers_at(map.depth.data(), patch.d + row * ShadowPatch::stored_side + column);
    }
    HWY_INLINE Quad row(int j) const {
        const Quad stored = load_quads(texels_, std::ptrdiff_t{j} * ShadowPatch::stored_side);
        const Float start = first_ + per_y_ * static_cast<float>(j);
        const auto at = [&](Int own, float i) HWY_ATTR { return as_bits(as_float(own) + (start + per_x_ * i)); };
        return {at(stored.a, 0), at(stored.b, 1), at(stored.c, 2), at(stored.d, 3)};
    }

private:
    Float first_, per_x_, per_y_;
    LanePointers<const float> texels_;
};

/// The share of the light that reaches a point: a 4×4 percentage-closer filter.
///
/// Each texel is compared with the receiver's own plane at that texel, not with the point's depth, so a slope
/// cannot shadow itself. What bias remains is counted in texels and pixels, and so holds at any scene scale.
template <class Depths>
HWY_INLINE Float light_visibility(const ShadowMap& map, const Float3& surface, const Float3& normal, Float pixel_size) {
    constexpr float steepest_slope = 6;
    const Float lift = abs(project_row(map.to_map, 3, surface, 1.0F)) * map.texel_size + pixel_size * 0.25F;
    const Float3 point = surface + normal * lift;
    const Float inverse_w = 1.0F / project_row(map.to_map, 3, point, 1.0F);
    const float last = static_cast<float>(map.size) - 3;
    const Float x = within(project_row(map.to_map, 0, point, 1.0F) * inverse_w, 1.0F, last);
    const Float y = within(project_row(map.to_map, 1, point, 1.0F) * inverse_w, 1.0F, last);
    const Float depth = within(project_row(map.to_map, 2, point, 1.0F) * inverse_w, empty_depth / 2, 2.0F);

    const Float step = abs(depth * map.texel_step.per_depth + map.texel_step.base), limit = step * steepest_slope;
    const Float plane_offset = -dot(normal, point);
    const Float scale = -1.0F / project_row(map.plane_to_map, 2, normal, plane_offset);
    const Float per_x = within(project_row(map.plane_to_map, 0, normal, plane_offset) * scale, -limit, limit);
    const Float per_y = within(project_row(map.plane_to_map, 1, normal, plane_offset) * scale, -limit, limit);

    const Float column = floor(x), row = floor(y), right = x - column, down = y - row;
    const Depths depths(map, round_small(column) - 1, round_small(row) - 1);
    Float receiver = depth + step - per_x * (right + 1.0F) - per_y * (down + 1.0F);
    Float lit = 0.0F;
    HWY_UNROLL(4)
    for (int j = 0; j < 4; ++j, receiver += per_y) {
        const Quad blockers = depths.row(j);
        const Float second = receiver + per_x, third = second + per_x;
        const Float row_lit = (zero_unless(receiver >= as_float(blockers.a), 1.0F - right) +
                               zero_unless(second >= as_float(blockers.b), Float(1.0F))) +
                              (zero_unless(third >= as_float(blockers.c), Float(1.0F)) +
                               zero_unless(third + per_x >= as_float(blockers.d), right));
        lit += j == 0 ? row_lit * (1.0F - down) : j == 3 ? row_lit * down : row_lit;
    }
    // Where two walls meet, half the taps pass the outer one. Moving the soft edge outward stops that leak.
    constexpr float darkest_sum = 3.5F, penumbra = 5.25F;  // of the 9 that the weights add up to
    return saturate((lit - darkest_sum) / penumbra);
}

/// Whether the filter around a point stays inside a directional light's map.
HWY_INLINE Mask is_inside(const ShadowMap& map, const Float3& point) {
    const float half = static_cast<float>(map.size) / 2;
    return (abs(project_row(map.to_map, 0, point, 1.0F) - half) < half - 8) &
           (abs(project_row(map.to_map, 1, point, 1.0F) - half) < half - 8);
}

/// Whether a point light's map on one side of its cube holds a direction.
HWY_INLINE Mask faces_side(const Float3& to_light, int side) {
    const Float along = side < 2 ? to_light.x : side < 4 ? to_light.y : to_light.z;
    return (side % 2 == 0 ? -along : along) >= largest(Float3(abs(to_light.x), abs(to_light.y), abs(to_light.z)));
}

}  // namespace

void cast_shadow(const ViewRays& rays, const PlacedLight& light, const FragmentBatch& batch, Varying& visibility) {
    constexpr float least_facing_cosine = -0.3F;
    const bool is_cube = light.type == Light::Type::point;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.face_normal, i), position = load(batch.position, i);
        // A face that is turned from the light is in its own shadow, and needs no look-up.
        Mask waiting = dot(normal, load(batch.light_direction, i)) > least_facing_cosine;
        Float share = 0.0F;
        for (const ShadowMap* map = light.shadow; any(waiting); map = map->finer) {
            Mask here = waiting;
            if (map->finer != nullptr)
                here = is_cube ? here & faces_side(load(batch.light_direction, i), static_cast<int>(map - light.shadow))
                               : and_not(here, is_inside(*map->finer, position));
            if (!any(here)) continue;
            const Float pixel_size = pixel_size_at(rays, load(batch.distance, i));
            const Float visible = map->patches.empty()
                                      ? light_visibility<PlainDepths>(*map, position, normal, pixel_size)
                                      : light_visibility<PatchedDepths>(*map, position, normal, pixel_size);
            share = select(here, visible, share);
            waiting = and_not(waiting, here);
        }
        store(share, visibility, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void cast_shadow(Simd simd, const ViewRays& rays, const PlacedLight& light, const FragmentBatch& batch,
                 Varying& visibility) {
    RASTILE_KERNEL(simd, cast_shadow)(rays, light, batch, visibility);
}

}  // namespace rastile::detail
#endif
