// Three-component vectors and elementary functions, a lane at a time.
#if defined(RASTILE_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_VECTORS_INL
#undef RASTILE_VECTORS_INL
#else
#define RASTILE_VECTORS_INL
#endif

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include "shading/fragment_batch.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

struct Float3 {
    Float3() = default;
    HWY_INLINE Float3(Float first, Float second, Float third) : x(first), y(second), z(third) {}
    HWY_INLINE Float3(const glm::vec3& vector) : x(vector.x), y(vector.y), z(vector.z) {}
    HWY_INLINE explicit Float3(Float all) : x(all), y(all), z(all) {}
    Float x, y, z;
};

HWY_INLINE Float3 operator+(const Float3& a, const Float3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Float3 operator-(const Float3& a, const Float3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Float3 operator*(const Float3& a, const Float3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE Float3 operator*(const Float3& a, Float b) { return {a.x * b, a.y * b, a.z * b}; }
HWY_INLINE Float3 min(const Float3& a, Float b) { return {min(a.x, b), min(a.y, b), min(a.z, b)}; }
HWY_INLINE Float largest(const Float3& a) { return max(a.x, max(a.y, a.z)); }
HWY_INLINE Float3 saturate(const Float3& a) { return {saturate(a.x), saturate(a.y), saturate(a.z)}; }
HWY_INLINE Float fifth_power(Float x) { return (x * x) * (x * x) * x; }
HWY_INLINE Float dot(const Float3& a, const Float3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
HWY_INLINE Float3 cross(const Float3& a, const Float3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Float3 mix(const Float3& a, const Float3& b, Float t) { return a + (b - a) * t; }
HWY_INLINE Float3 select(Mask mask, const Float3& yes, const Float3& no) {
    return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z)};
}
HWY_INLINE Float inverse_length(const Float3& a) { return 1.0F / sqrt(at_least(dot(a, a), 1e-30F)); }
/// Zero stays zero.
HWY_INLINE Float3 normalize(const Float3& a) { return a * inverse_length(a); }
HWY_INLINE Float3 transform(const glm::mat3& matrix, const Float3& a) {
    return Float3(matrix[0]) * a.x + Float3(matrix[1]) * a.y + Float3(matrix[2]) * a.z;
}

/// One row of `matrix` × (`xyz`, `w`).
HWY_INLINE Float project_row(const glm::mat4& matrix, int row, const Float3& xyz, Float w) {
    return (xyz.x * matrix[0][row] + xyz.y * matrix[1][row]) + (xyz.z * matrix[2][row] + w * matrix[3][row]);
}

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

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
