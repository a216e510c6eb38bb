// Gives a mesh new positions without clustering it again.
#include <numeric>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "mesh/clustered_mesh.hpp"
#include "mesh/coplanar.hpp"

namespace rastile {
namespace detail {
namespace {

/// Vertices share a normal if they had one place and one normal at rest, so seams stay smooth and creases sharp.
Smoothing find_smoothing(const ClusteredMesh& mesh) {
    Smoothing found;
    std::vector<const MeshVertex*> vertices;
    for (const Cluster& cluster : mesh.clusters) {
        found.first_vertices.push_back(vertices.size());
        for (const MeshVertex& vertex : std::span(cluster.vertices, cluster.vertex_count)) vertices.push_back(&vertex);
        found.used_positions.insert(found.used_positions.end(), cluster.sources,
                                    cluster.sources + cluster.vertex_count);
    }
    std::ranges::sort(found.used_positions);
    found.used_positions.erase(std::unique(found.used_positions.begin(), found.used_positions.end()),
                               found.used_positions.end());

    const auto key_of = [&](std::uint32_t index) {
        const MeshVertex& vertex = *vertices[index];
        return std::tie(vertex.position.x, vertex.position.y, vertex.position.z, vertex.normal);
    };
    std::vector<std::uint32_t> order(vertices.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, key_of);
    found.normals.resize(vertices.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
        if (i == 0 || key_of(order[i]) != key_of(order[i - 1])) ++found.normal_count;
        found.normals[order[i]] = found.normal_count - 1;
    }

    for (std::size_t index = 0; index < mesh.clusters.size(); ++index) {
        const Cluster& cluster = mesh.clusters[index];
        for (int i = 0; primitive_of(cluster.part) == Primitive::triangle && i < cluster.primitive_count; ++i) {
            glm::uvec3 &positions = found.corner_positions.emplace_back(),
                       &normals = found.corner_normals.emplace_back();
            for (int k = 0; k < 3; ++k) {
                const std::uint32_t vertex = corners::vertex(cluster.corners[i], k);
                positions[k] = cluster.sources[vertex];
                normals[k] = found.normals[found.first_vertices[index] + vertex];
            }
        }
    }
    return found;
}

/// Faces count by their angles, as in a new mesh. The sums are not of unit length.
std::vector<glm::vec3> sum_normals(const Smoothing& smoothing, std::span<const glm::vec3> positions, float size) {
    struct Face {
        glm::vec3 normal, angles;
    };
    Buffer<Face> faces(smoothing.corner_positions.size());
    const float scale = size > 0 ? 1 / size : 1;  // so that no product overflows or vanishes
    parallel_for(faces.size(), 2048, [&](std::size_t index) {
        const glm::uvec3& at = smoothing.corner_positions[index];
        const glm::vec3 ab = (positions[at.y] - positions[at.x]) * scale,
                        bc = (positions[at.z] - positions[at.y]) * scale, ca = -(ab + bc);
        const glm::vec3 across = glm::cross(ab, bc);
        const float squared_area = glm::dot(across, across);
        faces[index] = {glm::vec3(0), glm::vec3(0)};
        if (!(squared_area > std::numeric_limits<float>::min())) return;
        const auto angle = [&](const glm::vec3& in, const glm::vec3& out) {
            const float cosine = -glm::dot(in, out);
            return static_cast<float>(arc_cosine(cosine / std::sqrt(cosine * cosine + squared_area)));
        };
        const float first = angle(ca, ab), second = angle(ab, bc);
        faces[index] = {across * (1 / std::sqrt(squared_area)),
                        {first, second, std::numbers::pi_v<float> - first - second}};
    });
    std::vector<glm::vec3> sums(smoothing.normal_count, glm::vec3(0));
    for (std::size_t index = 0; index < faces.size(); ++index) {
        for (int k = 0; k < 3; ++k)
            sums[smoothing.corner_normals[index][k]] += faces[index].normal * faces[index].angles[k];
    }
    return sums;
}

/// Faces that lay in one plane at rest may have parted.
template <class Point>
Buffer<std::uint8_t> layers_after_moving(const Mesh& rest, std::span<const Point> given,
                                         std::span<const glm::vec3> positions, const Box& box) {
    const std::vector<glm::uvec3> triangles = rest.triangles();
    std::vector<float> areas(triangles.size());
    std::ranges::transform(triangles, areas.begin(),
                           [&](const glm::uvec3& at) { return doubled_area(given[at.x], given[at.y], given[at.z]); });
    std::vector<std::uint32_t> materials(triangles.size());
    for (const Cluster& cluster : rest.internals().clusters) {
        if (primitive_of(cluster.part) != Primitive::triangle) continue;
        for (const std::uint32_t id : std::span(cluster.ids, cluster.primitive_count))
            materials[id] = material_of(cluster.part);
    }
    return layer_coplanar_faces({positions, triangles, areas, materials, box}, rest.internals().coplanar);
}

template <class Point>
Mesh deform(const Mesh& mesh, std::span<const Point> given) {
    const StandardFloats floats;
    // Each shape starts from the mesh at rest, so that none keeps the one before it alive.
    if (mesh.internals().is_moved_copy()) return deform(*mesh.internals().original, given);
    const ClusteredMesh& rest = mesh.internals();
    if (given.size() != rest.vertex_count)
        fail("the mesh has {} vertices, but {} were given", rest.vertex_count, given.size());
    const Smoothing& smoothing = rest.smoothing.get([&] { return find_smoothing(rest); });

    WorldBox box;
    for (const std::uint32_t index : smoothing.used_positions) {
        if (!glm::all(glm::lessThanEqual(glm::abs(given[index]), Point(std::numeric_limits<float>::max()))))
            fail("vertex {} is not finite", index);
        box.add(glm::dvec3(given[index]));
    }
    const glm::dvec3 origin = origin_for(box);
    std::vector<glm::vec3> positions(given.size(), glm::vec3(0));
    for (const std::uint32_t index : smoothing.used_positions) positions[index] = glm::dvec3(given[index]) - origin;
    const std::vector<glm::vec3> sums =
        sum_normals(smoothing, positions, static_cast<float>(std::min(box.longest_side(), 1e38)));

    const std::shared_ptr<ClusteredMesh> moved =
        move_vertices(mesh, [&](std::size_t index, const Cluster& cluster, MeshVertex* vertices) {
            const std::uint32_t* normals = &smoothing.normals[smoothing.first_vertices[index]];
            for (int i = 0; i < cluster.vertex_count; ++i) {
                vertices[i].position = positions[cluster.sources[i]];
                const glm::vec3& sum = sums[normals[i]];
                if (const float length = glm::length(sum); length > 1e-12F) vertices[i].pack_normal(sum * (1 / length));
            }
        });
    if (std::ranges::any_of(rest.clusters, [](const Cluster& cluster) { return cluster.layer > 0; }))
        split_by_layer(*moved, layers_after_moving(mesh, given, positions, moved->box));
    moved->origin = origin;
    moved->has.tangents = false;  // normal maps then follow the UVs
    return Mesh(moved);
}

}  // namespace
}  // namespace detail

Mesh Mesh::with_positions(std::span<const glm::dvec3> positions) const { return detail::deform(*this, positions); }
Mesh Mesh::with_positions(std::span<const glm::vec3> positions) const { return detail::deform(*this, positions); }

}  // namespace rastile
