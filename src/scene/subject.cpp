#include "scene/subject.hpp"

#include <numeric>

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

WorldBox world_box(const Instance& instance, const Cluster& cluster) {
    const glm::dvec3& origin = instance.mesh.internals().origin;
    return transform_box(instance.model_to_world,
                         {origin + glm::dvec3(cluster.box.low), origin + glm::dvec3(cluster.box.high)});
}

/// It is level, and fades out by a map or by its vertices.
bool is_shadow_shaped(const Instance& instance, const Cluster& cluster) {
    constexpr double flattest = 2e-3;
    const ClusteredMesh& mesh = instance.mesh.internals();
    if (primitive_of(cluster.part) != Primitive::triangle) return false;
    const LinearMaterial& material = mesh.linear_materials[material_of(cluster.part)];
    if (std::max(material.color_alpha, material.opacity_alpha) <= AlphaUse::cuts) return false;
    const WorldBox box = world_box(instance, cluster);
    return box.high.y - box.low.y <= flattest * box.longest_side();
}

/// The height up to which such a plane lies under everything else; −∞ if the scene is nothing but planes.
double top_of_floor(const Scene& scene) {
    constexpr double share_of_height = 0.05;
    WorldBox rest;
    for (const Instance& instance : scene.instances) {
        for (const Cluster& cluster :
             instance.visible ? std::span(instance.mesh.internals().clusters) : std::span<const Cluster>()) {
            if (!is_shadow_shaped(instance, cluster)) rest.add(world_box(instance, cluster));
        }
    }
    return rest.empty() ? -std::numeric_limits<double>::infinity()
                        : rest.low.y + share_of_height * (rest.high.y - rest.low.y);
}

/// Where nearly all of a mesh's vertices lie, and a good way around that.
Box bulk_of(const ClusteredMesh& mesh) {
    constexpr std::size_t most_clusters = 2048, stride = 7, outer_percent = 2;
    constexpr float margin = 0.5F;
    const bool is_cloud = mesh.primitive_count() == mesh.primitive_counts[static_cast<int>(Primitive::point)];
    if ((!is_cloud && !mesh.stray) || mesh.clusters.empty()) return mesh.box;
    std::array<std::vector<float>, 3> samples;
    const std::size_t step = mesh.clusters.size() / most_clusters + 1;
    for (std::size_t index = 0; index < mesh.clusters.size(); index += step) {
        const Cluster& cluster = mesh.clusters[index];
        for (std::size_t vertex = 0; vertex<cluster.vertex_count; vertex += step> 1 ? stride : 1) {
            for (int axis = 0; axis < 3; ++axis) samples[axis].push_back(cluster.vertices[vertex].position[axis]);
        }
    }
    Box bulk;
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<float>& values = samples[axis];
        std::ranges::sort(values);
        const std::size_t outer = values.size() * outer_percent / 100;
        bulk.low[axis] = values[outer];
        bulk.high[axis] = values[values.size() - 1 - outer];
    }
    return {bulk.low - margin * bulk.longest_side(), bulk.high + margin * bulk.longest_side()};
}

Mesh cloud_of(const std::vector<glm::dvec3>& positions) {
    std::vector<std::uint32_t> points(positions.size());
    std::iota(points.begin(), points.end(), 0);
    return Mesh({.positions = positions, .points = points});
}

}  // namespace

std::optional<Scene> subject_of(const Scene& scene) {
    std::optional<Scene> subject;
    std::optional<double> floor;
    std::map<const ClusteredMesh*, Box> bulks;
    for (std::size_t index = 0; index < scene.instances.size(); ++index) {
        const Instance& instance = scene.instances[index];
        const ClusteredMesh& mesh = instance.mesh.internals();
        if (!instance.visible) continue;
        if (!bulks.contains(&mesh)) bulks[&mesh] = bulk_of(mesh);
        const Box& bulk = bulks[&mesh];
        const auto is_shadow = [&](const Cluster& cluster) {
            if (!is_shadow_shaped(instance, cluster)) return false;
            if (!floor) floor = top_of_floor(scene);
            return world_box(instance, cluster).high.y <= *floor;
        };
        const auto is_in_bulk = [&](const glm::vec3& point) { return bulk.touches({point, point}); };
        const bool may_fade = std::ranges::any_of(mesh.linear_materials, &LinearMaterial::is_translucent);
        if (is_in_bulk(mesh.box.low) && is_in_bulk(mesh.box.high) &&
            !(may_fade && std::ranges::any_of(mesh.clusters, is_shadow)))
            continue;

        std::vector<glm::dvec3> kept;
        for (const Cluster& cluster : mesh.clusters) {
            for (const MeshVertex& vertex :
                 std::span(cluster.vertices, is_shadow(cluster) ? 0 : cluster.vertex_count)) {
                if (is_in_bulk(vertex.position)) kept.push_back(mesh.origin + glm::dvec3(vertex.position));
            }
        }
        if (!subject) subject = Scene{.instances = scene.instances};
        subject->instances[index].mesh = cloud_of(kept);
    }
    return subject;
}

}  // namespace rastile::detail
