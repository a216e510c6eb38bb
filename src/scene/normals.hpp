#pragma once

#include "base/buffer.hpp"
#include "rastile/mesh.hpp"

namespace rastile::detail {

/// A unit normal for each corner of each triangle: the mean of the faces that join it smoothly (see
/// `MeshData::smoothing_groups`), weighted by their angles there so that triangulation does not show.
Buffer<glm::vec3> compute_corner_normals(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles,
                                         std::span<const std::int32_t> smoothing_groups);

}  // namespace rastile::detail
