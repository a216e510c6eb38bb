// Arithmetic on a number for each fragment of a batch. The library does it with the CPU's widest vectors, and rounds
// alike everywhere, whatever flags your code is compiled with.
#pragma once

#include <array>
#include <cstddef>
#include <glm/vec3.hpp>

#include "rastile/api.hpp"

namespace rastile {
/// Its functions are found through their arguments, so they need no prefix and hide no others.
namespace batch_math {

struct RASTILE_API Floats {
    static constexpr std::size_t size = 64;

    /// With no values yet.
    Floats() = default;
    /// The same for all.
    Floats(float value);

    float operator[](std::size_t i) const { return values[i]; }
    float& operator[](std::size_t i) { return values[i]; }

    alignas(64) std::array<float, size> values;
};

struct Floats2 {
    Floats x, y;
};

struct Floats3 {
    Floats3() = default;
    Floats3(const Floats& first, const Floats& second, const Floats& third) : x(first), y(second), z(third) {}
    Floats3(const glm::vec3& value) : x(value.x), y(value.y), z(value.z) {}

    Floats x, y, z;
};

RASTILE_API Floats operator+(const Floats& a, const Floats& b);
RASTILE_API Floats operator-(const Floats& a, const Floats& b);
RASTILE_API Floats operator*(const Floats& a, const Floats& b);
RASTILE_API Floats operator/(const Floats& a, const Floats& b);
/// Where either is NaN, these give `b`.
RASTILE_API Floats min(const Floats& a, const Floats& b);
RASTILE_API Floats max(const Floats& a, const Floats& b);
/// 0 where `a` is below `edge`, and otherwise 1.
RASTILE_API Floats step(const Floats& edge, const Floats& a);
/// Good to about four digits. A `base` below 0 counts as 0.
RASTILE_API Floats pow(const Floats& base, const Floats& exponent);
RASTILE_API Floats abs(const Floats& a);
RASTILE_API Floats floor(const Floats& a);
RASTILE_API Floats sqrt(const Floats& a);

RASTILE_API Floats3 operator+(const Floats3& a, const Floats3& b);
RASTILE_API Floats3 operator-(const Floats3& a, const Floats3& b);
RASTILE_API Floats3 operator*(const Floats3& a, const Floats3& b);
RASTILE_API Floats3 operator*(const Floats3& a, const Floats& factor);
RASTILE_API Floats dot(const Floats3& a, const Floats3& b);
/// Zero stays zero.
RASTILE_API Floats3 normalize(const Floats3& a);

inline Floats operator-(const Floats& a) { return 0.0F - a; }
inline Floats2 operator+(const Floats2& a, const Floats2& b) { return {a.x + b.x, a.y + b.y}; }
inline Floats2 operator-(const Floats2& a, const Floats2& b) { return {a.x - b.x, a.y - b.y}; }
inline Floats2 operator*(const Floats2& a, const Floats& factor) { return {a.x * factor, a.y * factor}; }
inline Floats3 operator-(const Floats3& a) { return a * -1.0F; }
inline Floats3 operator+(const Floats3& a, const Floats& b) { return {a.x + b, a.y + b, a.z + b}; }
inline Floats3 operator*(const Floats& factor, const Floats3& a) { return a * factor; }
inline Floats3 operator/(const Floats3& a, const Floats& b) { return {a.x / b, a.y / b, a.z / b}; }
inline Floats& operator+=(Floats& a, const Floats& b) { return a = a + b; }
inline Floats& operator*=(Floats& a, const Floats& b) { return a = a * b; }
inline Floats3& operator+=(Floats3& a, const Floats3& b) { return a = a + b; }
inline Floats3& operator*=(Floats3& a, const Floats3& b) { return a = a * b; }
inline Floats3& operator*=(Floats3& a, const Floats& factor) { return a = a * factor; }

inline Floats length(const Floats3& a) { return sqrt(dot(a, a)); }
inline Floats3 cross(const Floats3& a, const Floats3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Floats3 reflect(const Floats3& a, const Floats3& normal) { return a - normal * (2.0F * dot(a, normal)); }
inline Floats clamp(const Floats& a, const Floats& low, const Floats& high) { return min(max(a, low), high); }
inline Floats mix(const Floats& a, const Floats& b, const Floats& share) { return a + (b - a) * share; }
inline Floats3 mix(const Floats3& a, const Floats3& b, const Floats& share) { return a + (b - a) * share; }

}  // namespace batch_math

using batch_math::Floats;
using batch_math::Floats2;
using batch_math::Floats3;

}  // namespace rastile
