// The functions of libm, and of GLM through it, differ in their last bit between platforms. These use only
// +, −, ×, ÷ and square roots, which IEEE 754 fixes, so everything that reaches a pixel goes through them.
#pragma once

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>
#include <numbers>

namespace rastile::detail {

/// Exact at multiples of 90°.
double sin_degrees(double degrees);
double cos_degrees(double degrees);
double tan_degrees(double degrees);
/// From −180 to 180, and 0 at the origin.
double atan2_degrees(double y, double x);
/// In radians. Abramowitz and Stegun, formula 4.4.45; good to 7e-5.
inline double arc_cosine(double cosine) {
    const double x = std::min(std::abs(cosine), 1.0);
    const double angle = std::sqrt(1 - x) * (1.5707288 + x * (-0.2121144 + x * (0.0742610 - 0.0187293 * x)));
    return cosine < 0 ? std::numbers::pi - angle : angle;
}
/// `value` and `base` must be positive and finite.
double binary_log(double value);
double power(double base, double exponent);

// Matrix arithmetic is compiled here, once. Otherwise the linker could swap in a host's copy of the same GLM
// template, built with fused multiply-adds.
glm::dmat4 multiply(const glm::dmat4& left, const glm::dmat4& right);
glm::dvec4 multiply(const glm::dmat4& matrix, const glm::dvec4& vector);
glm::dmat4 invert(const glm::dmat4& matrix);
/// Of the upper-left 3×3.
double linear_determinant(const glm::dmat4& matrix);

glm::dvec3 transform_point(const glm::dmat4& matrix, const glm::dvec3& point);
glm::dvec3 transform_direction(const glm::dmat4& matrix, const glm::dvec3& direction);
glm::dmat4 translation(const glm::dvec3& offset);
glm::dmat4 scaling(const glm::dvec3& factors);
/// Counter-clockwise, seen from the tip of `axis`.
glm::dmat4 rotation(const glm::dvec3& axis, double degrees);

template <glm::length_t N, class T>
bool is_finite(const glm::vec<N, T>& vector) {
    for (glm::length_t i = 0; i < N; ++i) {
        if (!std::isfinite(vector[i])) return false;
    }
    return true;
}
bool is_finite(const glm::dmat4& matrix);

/// Zero if `vector` has no direction.
glm::dvec3 unit_or_zero(const glm::dvec3& vector);

/// Orders points by x, then y, then z.
inline bool comes_before(const glm::dvec3& a, const glm::dvec3& b) {
    if (a.x != b.x) return a.x < b.x;
    return a.y != b.y ? a.y < b.y : a.z < b.z;
}

}  // namespace rastile::detail
