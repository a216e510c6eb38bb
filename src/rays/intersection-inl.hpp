// What the two ways of casting rays must agree on.
#if defined(RASTILE_INTERSECTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_INTERSECTION_INL
#undef RASTILE_INTERSECTION_INL
#else
#define RASTILE_INTERSECTION_INL
#endif

#include "rays/ray_scene.hpp"
#include "simd/float3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Triangles are this much wider, in their own weights, so that no ray slips between two.
inline constexpr float edge_overlap = 2e-5F;
/// A ray leaves a box this much later, so that rounding cannot make it miss a flat one.
inline constexpr float exit_rounding = 1.000001F;

/// Faces in one plane are sunk by different shares of their distance, so that every ray meets them in one order: the
/// table before the base of a glass.
inline float sinking_of(const RayTriangle& triangle, int instance) {
    constexpr float per_layer = 2e-5F, per_instance = 1e-6F;
    return per_layer * static_cast<float>(triangle.layer) + per_instance * static_cast<float>(instance % 16);
}
inline constexpr float sinking_of_a_back = 4e-5F;
/// A back is also sunk by this share of the origin's coordinates, which is more than rounding can move a point there.
inline constexpr float gap_of_a_back = 1e-5F;

/// Held to where no product of two can overflow, and with NaN taken out.
HWY_INLINE Float3 tamed(const Float3& a) {
    constexpr float most = 1e18F;
    return {within(a.x, -most, most), within(a.y, -most, most), within(a.z, -most, most)};
}

HWY_INLINE Float3 inverted(const Float3& direction) {
    const auto of = [](Float value) HWY_ATTR { return 1.0F / select(abs(value) > 1e-18F, value, Float(1e-18F)); };
    return {of(direction.x), of(direction.y), of(direction.z)};
}

/// Where rays are inside a box.
struct Span {
    /// `low` and `high` are the box's corners, from the rays' origin.
    HWY_INLINE Span(const Float3& low, const Float3& high, const Float3& inverse, Float start) {
        const Float3 first = low * inverse, second = high * inverse;
        entry = max(max(min(first.x, second.x), min(first.y, second.y)), max(min(first.z, second.z), start));
        exit = min(min(max(first.x, second.x), max(first.y, second.y)), max(first.z, second.z)) * exit_rounding;
    }
    HWY_INLINE Mask starts_by(Float end) const { return entry <= min(exit, end); }

    Float entry, exit;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
