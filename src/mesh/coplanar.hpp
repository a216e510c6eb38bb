// Faces in one plane have depths that differ only by rounding, so each would win a ragged part of their overlap.
// They are given layers, and drawing sinks each by a hair for its layer, and by more when it is seen from behind.
#pragma once

#include <glm/geometric.hpp>
#include <span>

#include "base/buffer.hpp"
#include "mesh/box.hpp"
#include "rastile/load.hpp"

namespace rastile::detail {

/// Layer 0 overlaps nothing. A face in layer n + 1 lies under a smaller one in layer n.
inline constexpr int layer_count = 5;

/// Twice a triangle's area. It is 0 only if that is.
inline float doubled_area(const glm::dvec3& a, const glm::dvec3& b, const glm::dvec3& c) {
    const double area = glm::length(glm::cross(b - a, c - a));
    return area > 0 ? static_cast<float>(std::clamp(area, 1e-37, 1e37)) : 0;
}

struct FaceGeometry {
    std::span<const glm::vec3> positions;
    std::span<const glm::uvec3> triangles;
    std::span<const float> areas;
    std::span<const std::uint32_t> materials;  ///< May be empty.
    Box box;
};

/// Each triangle's layer, or nothing if all are 0.
Buffer<std::uint8_t> layer_coplanar_faces(const FaceGeometry& geometry, Coplanar search);

}  // namespace rastile::detail
