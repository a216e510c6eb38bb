// Three-component vectors, one to a lane.
#if defined(RASTILE_FLOAT3_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_FLOAT3_INL
#undef RASTILE_FLOAT3_INL
#else
#define RASTILE_FLOAT3_INL
#endif

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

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
HWY_INLINE Float3 abs(const Float3& a) { return {abs(a.x), abs(a.y), abs(a.z)}; }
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

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
