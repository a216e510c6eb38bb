#pragma once

#include "base/fail.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {

inline void check_affine(const glm::dmat4& matrix, std::string_view name) {
    if (!is_finite(matrix)) fail("the {} matrix is not finite", name);
    // A matrix that was inverted numerically may miss the exact values by rounding.
    const glm::dvec4 last_row(matrix[0][3], matrix[1][3], matrix[2][3], matrix[3][3]);
    if (glm::length(last_row - glm::dvec4(0, 0, 0, 1)) > 1e-5) {
        fail(
            "the {} matrix is not affine: its 16 numbers are the x axis, y axis, z axis and translation, "
            "which end in 0, 0, 0 and 1",
            name);
    }
}

inline glm::dmat4 checked_inverse(const glm::dmat4& matrix, std::string_view name) {
    const glm::dmat4 inverse = invert(matrix);
    if (!is_finite(inverse)) fail("the {} matrix cannot be inverted", name);
    return inverse;
}

}  // namespace rastile::detail
