#include "scene/clustered_mesh.hpp"

#include <algorithm>

namespace rastile::detail {

glm::vec3 MeshVertex::unpack_color() const {
    const glm::vec3 root = glm::vec3(color & 1023, color >> 10 & 1023, color >> 20 & 1023) / color_scale;
    return root * root;
}

void MeshVertex::pack_color(const glm::vec3& linear) {
    const glm::uvec3 root = glm::sqrt(glm::clamp(linear, 0.0F, 1.0F)) * color_scale + 0.5F;
    color = root.r | root.g << 10 | root.b << 20;
}

void MeshVertex::pack_normal(const glm::vec3& direction) {
    // Shifted above zero, where truncating rounds down.
    const glm::ivec3 steps = glm::ivec3(direction * normal_scale + 32768.5F) - 32768;
    normal = {static_cast<std::int16_t>(steps.x), static_cast<std::int16_t>(steps.y),
              static_cast<std::int16_t>(steps.z), 0};
}

std::int32_t ClusteredMesh::object_of(std::uint32_t primitive) const {
    const auto after = std::ranges::upper_bound(object_runs, primitive, {}, &ObjectRun::first);
    return after == object_runs.begin() ? 0 : std::prev(after)->id;
}

void ClusteredMesh::set_materials(std::vector<Material> list) {
    materials = std::move(list);
    linear_materials = std::vector<LinearMaterial>(materials.begin(), materials.end());
}

Mesh move_vertices(const Mesh& mesh, FunctionRef<void(std::span<MeshVertex>, const glm::dvec3&)> move) {
    const ClusteredMesh& from = mesh.internals();
    auto moved = std::make_shared<ClusteredMesh>();
    moved->original = std::make_shared<Mesh>(mesh);
    moved->origin = from.origin;
    moved->clusters = from.clusters;
    moved->object_runs = from.object_runs;
    moved->linear_materials = from.linear_materials;
    moved->primitive_counts = from.primitive_counts;
    moved->has_colors = from.has_colors;
    moved->storage.resize(from.clusters.size());
    parallel_for(from.clusters.size(), 32, [&](std::size_t index) {
        Cluster& cluster = moved->clusters[index];
        Buffer<MeshVertex>& vertices = moved->storage[index].vertices;
        vertices.assign(cluster.vertices, cluster.vertices + cluster.vertex_count);
        move(vertices, from.origin);
        cluster.vertices = vertices.data();
        cluster.box = {};
        for (const MeshVertex& vertex : vertices) {
            if (is_finite(vertex.position)) cluster.box.add(vertex.position);
        }
    });
    std::erase_if(moved->clusters, [](const Cluster& cluster) { return cluster.box.empty(); });
    for (const Cluster& cluster : moved->clusters) moved->box.add(cluster.box);
    return Mesh(std::move(moved));
}

}  // namespace rastile::detail
