#include "base/portable_math.hpp"

#include <algorithm>
#include <glm/matrix.hpp>
#include <numbers>

namespace rastile::detail {

double sin_degrees(double degrees) {
    // Fold into [−90, 90], where the Taylor series converges within a dozen terms.
    double folded = std::remainder(degrees, 360.0);
    if (std::abs(folded) > 90) folded = std::copysign(180.0, folded) - folded;
    if (std::abs(folded) == 90) return folded / 90;
    const double x = folded * (std::numbers::pi / 180);
    double sum = 1;
    for (int n = 24; n > 0; n -= 2) sum = 1 - sum * x * x / (n * (n + 1));
    return x * sum;
}

double cos_degrees(double degrees) { return sin_degrees(90 - std::abs(std::remainder(degrees, 360.0))); }
double tan_degrees(double degrees) { return sin_degrees(degrees) / cos_degrees(degrees); }

double atan2_degrees(double y, double x) {
    if (x == 0 && y == 0) return 0;
    // Halving the angle twice brings its tangent below 0.2, where the series converges quickly.
    double t = std::min(std::abs(x), std::abs(y)) / std::max(std::abs(x), std::abs(y));
    for (int halving = 0; halving < 2; ++halving) t /= 1 + std::sqrt(1 + t * t);
    double series = 0;
    for (int n = 23; n > 0; n -= 2) series = 1.0 / n - series * t * t;
    double degrees = 4 * t * series * (180 / std::numbers::pi);
    if (std::abs(y) > std::abs(x)) degrees = 90 - degrees;
    return std::copysign(x < 0 ? 180 - degrees : degrees, y);
}

double binary_log(double value) {
    // ln(m) = 2 artanh((m − 1)/(m + 1)) for the mantissa m.
    int binade = 0;
    const double mantissa = std::frexp(value, &binade);
    const double t = (mantissa - 1) / (mantissa + 1);
    double series = 0;
    for (int n = 27; n > 0; n -= 2) series = 1.0 / n + series * t * t;
    return binade + 2 * t * series / std::numbers::ln2;
}

double power(double base, double exponent) {
    const double log2_result = exponent * binary_log(base);
    const double whole = std::floor(log2_result + 0.5);
    const double x = (log2_result - whole) * std::numbers::ln2;
    double sum = 1;
    for (int n = 13; n > 0; --n) sum = 1 + sum * (x / n);
    return std::ldexp(sum, static_cast<int>(std::clamp(whole, -2000.0, 2000.0)));
}

[[gnu::flatten]] glm::dmat4 multiply(const glm::dmat4& left, const glm::dmat4& right) { return left * right; }
[[gnu::flatten]] glm::dvec4 multiply(const glm::dmat4& matrix, const glm::dvec4& vector) { return matrix * vector; }
[[gnu::flatten]] glm::dmat4 invert(const glm::dmat4& matrix) { return glm::inverse(matrix); }
[[gnu::flatten]] double linear_determinant(const glm::dmat4& matrix) { return glm::determinant(glm::dmat3(matrix)); }

glm::dvec3 transform_point(const glm::dmat4& matrix, const glm::dvec3& point) {
    return multiply(matrix, glm::dvec4(point, 1));
}

glm::dvec3 transform_direction(const glm::dmat4& matrix, const glm::dvec3& direction) {
    return multiply(matrix, glm::dvec4(direction, 0));
}

glm::dmat4 translation(const glm::dvec3& offset) {
    glm::dmat4 matrix(1);
    matrix[3] = {offset, 1};
    return matrix;
}

glm::dmat4 scaling(const glm::dvec3& factors) {
    glm::dmat4 matrix(1);
    for (int axis = 0; axis < 3; ++axis) matrix[axis][axis] = factors[axis];
    return matrix;
}

glm::dmat4 rotation(const glm::dvec3& axis, double degrees) {
    const glm::dvec3 unit = unit_or_zero(axis);
    const double sine = sin_degrees(degrees), cosine = cos_degrees(degrees);
    glm::dmat4 matrix(1);
    for (int column = 0; column < 3; ++column) {
        const glm::dvec3 basis = matrix[column];
        matrix[column] = {basis * cosine + glm::cross(unit, basis) * sine + unit * unit[column] * (1 - cosine), 0};
    }
    return matrix;
}

bool is_finite(const glm::dmat4& matrix) {
    return is_finite(matrix[0]) && is_finite(matrix[1]) && is_finite(matrix[2]) && is_finite(matrix[3]);
}

[[gnu::flatten]] glm::dvec3 unit_or_zero(const glm::dvec3& vector) {
    const double length = glm::length(vector);
    return length > 0 && std::isfinite(length) ? vector / length : glm::dvec3(0);
}

}  // namespace rastile::detail
