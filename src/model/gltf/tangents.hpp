#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <span>
#include <vector>

namespace rastile::detail::gltf {

struct GeneratedTangents {
    std::vector<glm::vec4> tangents;  ///< For each vertex, and then for each copy.
    /// A vertex on the seam of a mirrored texture needs two. These are the vertices to copy.
    std::vector<std::uint32_t> copies;
};

/// After Mikkelsen, "Simulation of Wrinkled Surfaces Revisited" (MikkTSpace): at each vertex, the mean of its faces'
/// tangents in the plane of its normal, weighted by angle. Changes `corners` to use the copies.
GeneratedTangents generate_tangents(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals,
                                    std::span<const glm::vec2> uvs, std::span<std::uint32_t> corners);

}  // namespace rastile::detail::gltf
