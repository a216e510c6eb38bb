// Morphs and skins a mesh, and moves the result into a copy of its clusters.
#include "model/rig/geometry.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t vertices_per_task = 4096;

template <class T>
void add_change(std::vector<T>& values, const std::vector<T>& change, float weight) {
    for (std::size_t i = 0; i < std::min(values.size(), change.size()); ++i) {
        for (int axis = 0; axis < 3; ++axis) values[i][axis] += change[i][axis] * weight;
    }
}

/// The columns of an affine matrix.
using Affine = std::array<glm::vec3, 4>;

[[gnu::flatten]] void skin_vertex(const Geometry& geometry, std::span<const Affine> joints, std::size_t vertex,
                                  Shape& shape) {
    Affine m{glm::vec3(0), glm::vec3(0), glm::vec3(0), glm::vec3(0)};
    float total = 0;
    for (const std::vector<Influence>& set : geometry.influences) {
        for (int k = 0; k < 4; ++k) {
            const float weight = set[vertex].weights[k];
            if (weight == 0) continue;
            for (std::size_t column = 0; column < 4; ++column)
                m[column] += joints[set[vertex].joints[k]][column] * weight;
            total += weight;
        }
    }
    if (total == 0) return;
    const auto turned = [&](const glm::vec3& v) { return m[0] * v.x + m[1] * v.y + m[2] * v.z; };
    shape.positions[vertex] = (turned(shape.positions[vertex]) + m[3]) / total;
    if (!shape.tangents.empty()) shape.tangents[vertex] = {turned(shape.tangents[vertex]), shape.tangents[vertex].w};
    if (shape.normals.empty()) return;
    // The cofactors keep a normal square to its surface under an uneven scale.
    const glm::vec3 n = shape.normals[vertex], across = glm::cross(m[1], m[2]);
    shape.normals[vertex] = (across * n.x + glm::cross(m[2], m[0]) * n.y + glm::cross(m[0], m[1]) * n.z) *
                            (glm::dot(across, m[0]) < 0 ? -1.0F : 1.0F);
}

}  // namespace

Mesh Geometry::deformed(const Mesh& rest, std::span<const float> weights, std::span<const glm::dmat4> joints) const {
    Shape posed = shape;
    for (std::size_t i = 0; i < std::min(weights.size(), targets.size()); ++i) {
        if (weights[i] == 0) continue;
        add_change(posed.positions, targets[i].positions, weights[i]);
        add_change(posed.normals, targets[i].normals, weights[i]);
        add_change(posed.tangents, targets[i].tangents, weights[i]);
    }
    std::vector<Affine> matrices;
    for (const glm::dmat4& joint : joints) matrices.push_back({joint[0], joint[1], joint[2], joint[3]});
    if (!joints.empty())
        parallel_for(posed.positions.size(), vertices_per_task,
                     [&](std::size_t vertex) { skin_vertex(*this, matrices, vertex, posed); });
    for (const auto& [begin, end] : flat_runs) flatten_normals(posed, begin, end);

    return Mesh(move_vertices(rest, [&](std::size_t /*index*/, const Cluster& cluster, MeshVertex* vertices) {
        for (int i = 0; i < cluster.vertex_count; ++i) {
            const std::uint32_t source = cluster.sources[i];
            vertices[i].position = posed.positions[source];
            // A normal that the file left at zero stays as it was computed.
            if (!posed.normals.empty() && posed.normals[source] != glm::vec3(0))
                vertices[i].pack_normal(unit_or_zero(posed.normals[source]));
            if (posed.tangents.empty()) continue;
            const glm::vec4& tangent = posed.tangents[source];
            ExtraVertex::of(vertices, i).pack_tangent({unit_or_zero(tangent), tangent.w < 0 ? -1 : 1});
        }
    }));
}

}  // namespace rastile::detail
