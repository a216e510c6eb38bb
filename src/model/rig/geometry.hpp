#pragma once

#include <glm/ext/vector_uint4_sized.hpp>

#include "mesh/clustered_mesh.hpp"

namespace rastile::detail {

/// What skins and morph targets change. An array that is not empty has an item for each vertex.
struct Shape {
    std::vector<glm::vec3> positions, normals;
    std::vector<glm::vec4> tangents;
};

/// Four of the joints that move a vertex.
struct Influence {
    glm::u16vec4 joints{0};
    glm::vec4 weights{0};
};

/// One mesh, with the same index for all of a vertex's attributes. See `MeshData`.
struct Geometry {
    Shape shape;
    std::array<std::vector<glm::vec2>, 4> uvs;
    std::vector<glm::vec3> colors;
    std::vector<float> alphas;
    std::vector<glm::uvec3> triangles;
    std::vector<std::uint8_t> diagonals;
    std::vector<glm::uvec2> lines;
    std::vector<std::uint32_t> points;
    std::array<std::vector<std::uint32_t>, 3> material_indices;  ///< By `Primitive`.
    bool points_have_normals = false;

    std::vector<Shape> targets;                      ///< Their changes to `shape`.
    std::vector<std::vector<Influence>> influences;  ///< For each set of four.
    std::size_t joints_needed = 0;
    /// Runs of vertices, three to a triangle, whose normals are those of their faces.
    std::vector<std::pair<std::size_t, std::size_t>> flat_runs;

    /// Afterwards, only what posing needs is left.
    std::shared_ptr<ClusteredMesh> cluster(std::size_t material_count, ClusterOptions options);

    bool can_deform() const { return !targets.empty() || !influences.empty(); }
    /// `rest` came from `cluster`. With no joints, it is not skinned.
    Mesh deformed(const Mesh& rest, std::span<const float> weights, std::span<const glm::dmat4> joints) const;
};

/// Sets the normals of one of `Geometry::flat_runs`.
void flatten_normals(Shape& shape, std::size_t begin, std::size_t end);

}  // namespace rastile::detail
