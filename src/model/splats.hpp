// Gaussian splats are drawn as their centres.
#pragma once

#include <glm/common.hpp>
#include <glm/vec3.hpp>

#include "base/diagnostics.hpp"

namespace rastile::detail {

/// A splat's mean sRGB colour, from the constant term of its spherical harmonics.
inline glm::vec3 splat_color(const glm::vec3& coefficients) {
    constexpr float constant_harmonic = 0.28209479F;
    return glm::clamp(coefficients * constant_harmonic + 0.5F, 0.0F, 1.0F);
}

inline void note_splats(std::vector<Warning>& notes, const std::string& file) {
    add_warning(notes, {"splats", "Gaussian splats are drawn as coloured points; --point-size sets their width", file});
}

}  // namespace rastile::detail
