#if defined(RASTILE_TONE_MAP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_TONE_MAP_INL
#undef RASTILE_TONE_MAP_INL
#else
#define RASTILE_TONE_MAP_INL
#endif

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Colours below the shoulder pass unchanged. Brighter ones keep their hue, approach white, and never clip.
HWY_INLINE Float3 compress_highlights(const Float3& color) {
    constexpr float shoulder = 0.76F, room = 1 - shoulder, desaturation = 0.15F;
    const Float peak = largest(color);
    const Float mapped = 1.0F - (room * room) / (peak + (room - shoulder));
    const Float whiteness = 1.0F - 1.0F / ((peak - mapped) * desaturation + 1.0F);
    return select(peak > shoulder, mix(color * (mapped / peak), Float3(mapped), whiteness), color);
}

/// Khronos's PBR Neutral. It first takes away the 4% of white that a non-metal reflects.
HWY_INLINE Float3 pbr_neutral(const Float3& color) {
    constexpr float reflectance = 0.04F, toe = 2 * reflectance, toe_bend = 6.25F;  // 1 / (2 × toe)
    const Float least = min(color.x, min(color.y, color.z));
    const Float reflection = select(least < toe, least - least * least * toe_bend, reflectance);
    return compress_highlights(color - Float3(reflection));
}

/// From 0 to a bound under which the tone maps cannot overflow. NaN gives 0.
HWY_INLINE Float3 bounded(const Float3& color) {
    constexpr float most = 1e18F;
    return {within(color.x, 0.0F, most), within(color.y, 0.0F, most), within(color.z, 0.0F, most)};
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
