#pragma once

#include "base/buffer.hpp"
#include "rastile/mesh.hpp"

namespace rastile::detail {

/// A unit normal for each corner of each triangle: the mean of the faces that join it smoothly (see
/// `MeshData::smoothing_groups`), weighted by their angles there so that triangulation does not show.
///
/// A machined part creases sooner, so that chamfers stay crisp, and its faces count by their area too, so that a
/// narrow fillet does not bend the flat face beside it.
Buffer<glm::vec3> compute_corner_normals(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles,
                                         std::span<const std::int32_t> smoothing_groups, bool is_machined,
                                         bool is_welded);

}  // namespace rastile::detail
