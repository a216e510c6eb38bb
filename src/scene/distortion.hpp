// OpenCV's model of a lens, between points on the image plane at distance 1.
#pragma once

#include <algorithm>
#include <array>
#include <glm/vec2.hpp>
#include <optional>

namespace rastile::detail {

using Distortion = std::array<double, 8>;

inline bool is_pinhole(const Distortion& lens) {
    return std::ranges::all_of(lens, [](double coefficient) { return coefficient == 0; });
}

glm::dvec2 distort(const Distortion& lens, const glm::dvec2& point);
/// None beyond the radius at which the model folds back on itself.
std::optional<glm::dvec2> undistort(const Distortion& lens, const glm::dvec2& distorted);

}  // namespace rastile::detail
