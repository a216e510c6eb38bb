#pragma once

#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace rastile::detail {

/// Cuts a polygon of n corners, in any plane, into n − 2 triangles that are wound like it and, unless it crosses
/// itself, cover exactly its area. The cuts do not depend on which corner comes first or on the direction, so two
/// faces back to back get the same ones.
void triangulate(std::span<const glm::dvec3> polygon, std::vector<glm::uvec3>& triangles);

}  // namespace rastile::detail
