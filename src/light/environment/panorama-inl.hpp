#if defined(RASTILE_PANORAMA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_PANORAMA_INL
#undef RASTILE_PANORAMA_INL
#else
#define RASTILE_PANORAMA_INL
#endif

#include "light/environment/environment_lighting.hpp"
#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Undoes the environment's rotation: the inverse of `EnvironmentLighting::to_world`.
HWY_INLINE Float3 to_sky(const EnvironmentLighting& sky, const Float3& world) {
    return {dot(world, sky.turn[0]), dot(world, sky.turn[1]), dot(world, sky.turn[2])};
}

/// atan2(y, x) in whole turns. Abramowitz and Stegun, formula 4.4.47; good to 1e-5 radians.
HWY_INLINE Float turns_to(Float x, Float y) {
    const Float t = min(abs(x), abs(y)) / at_least(max(abs(x), abs(y)), 1e-30F), t2 = t * t;
    const Float series = 0.999866F + t2 * (-0.3302995F + t2 * (0.180141F + t2 * (-0.085133F + t2 * 0.0208351F)));
    const Float octant = t * series * 0.15915494F, quadrant = select(abs(y) > abs(x), 0.25F - octant, octant);
    const Float half = select(x < 0.0F, 0.5F - quadrant, quadrant);
    return select(y < 0.0F, -half, half);
}

/// Bilinear. The direction may have any length.
HWY_INLINE Float3 sample_panorama(const Panorama& panorama, const Float3& direction) {
    const auto width = static_cast<float>(panorama.width), height = static_cast<float>(panorama.height);
    const Float from_axis = sqrt(direction.x * direction.x + direction.z * direction.z);
    const Float x = saturate(turns_to(direction.x, direction.z) + 0.5F) * width - 0.5F;
    const Float y = within(turns_to(direction.y, from_axis) * (2 * height) - 0.5F, 0.0F, height - 1);
    const Int column = round_small(floor(x)), row = round_small(floor(y));
    const Int left = select(column < 0, panorama.width - 1, column);
    const Int right = zero_unless(column < panorama.width - 1, column + 1);
    const auto along_row = [&](Int index) HWY_ATTR {
        const float* values = panorama.values.data();
        const Int a = (index * panorama.width + left) * panorama.channels,
                  b = (index * panorama.width + right) * panorama.channels;
        return mix(Float3(gather(values, a), gather(values + 1, a), gather(values + 2, a)),
                   Float3(gather(values, b), gather(values + 1, b), gather(values + 2, b)), x - floor(x));
    };
    return mix(along_row(row), along_row(min(row + 1, panorama.height - 1)), y - floor(y));
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
