// A batch's arrays and elementary functions, a vector at a time.
#if defined(RASTILE_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_VECTORS_INL
#undef RASTILE_VECTORS_INL
#else
#define RASTILE_VECTORS_INL
#endif

#include "simd/float3-inl.hpp"
#include "surface/fragment_batch.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

HWY_INLINE Float load(const Varying& from, int i) { return load(&from[i]); }
HWY_INLINE Float3 load(const Varying3& from, int i) { return {load(from.x, i), load(from.y, i), load(from.z, i)}; }
HWY_INLINE Float load(const Input& from, int i) { return load(from.values, i & from.index_mask); }
HWY_INLINE Float3 load(const Input3& from, int i) { return load(from.values, i & from.index_mask); }
HWY_INLINE void store(Float value, Varying& to, int i) { store(value, &to[i]); }
HWY_INLINE void store(const Float3& value, Varying3& to, int i) {
    store(value.x, to.x, i), store(value.y, to.y, i), store(value.z, to.z, i);
}

/// For positive x. Splits off the exponent so that the mantissa m lies around 1, and sums the series
/// ln m = 2 artanh((m − 1)/(m + 1)). The error stays small relative to the result, even near x = 1.
HWY_INLINE Float log2(Float x) {
    constexpr int root_half_bits = 0x3F3504F3;
    const Int exponent = shift_right<23>(as_bits(x) - root_half_bits);
    const Float mantissa = as_float(as_bits(x) - shift_left<23>(exponent));
    const Float t = (mantissa - 1.0F) / (mantissa + 1.0F), t2 = t * t;
    return to_float(exponent) + t * (2.8853901F + t2 * (0.96179669F + t2 * 0.58926F));
}

/// For x from −126 to 126, by the series of e^(f ln 2) for the fraction f; good to 6e-5.
HWY_INLINE Float exp2(Float x) {
    const Int whole = round_small(x);
    const Float f = x - to_float(whole), f2 = f * f;
    const Float series = (1.0F + f * 0.69314718F) + f2 * ((0.24022651F + f * 0.05550411F) + f2 * 0.00961813F);
    return as_float(as_bits(series) + shift_left<23>(whole));
}

/// The linear value that is stored as `encoded` in an sRGB image.
HWY_INLINE Float decode_srgb(Float encoded) {
    const Float x = saturate(encoded);
    return select(x <= 0.04045F, x / 12.92F, exp2(log2((x + 0.055F) / 1.055F) * 2.4F));
}
HWY_INLINE Float3 decode_srgb(const Float3& a) { return {decode_srgb(a.x), decode_srgb(a.y), decode_srgb(a.z)}; }

/// The reverse of that.
HWY_INLINE Float encode_srgb(Float linear) {
    return select(linear <= 0.0031308F, linear * 12.92F, exp2(log2(max(linear, 1e-3F)) / 2.4F) * 1.055F - 0.055F);
}

/// `t` is from 0 to 1.
HWY_INLINE Float smooth_step(Float t) { return t * t * (3.0F - t * 2.0F); }

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
