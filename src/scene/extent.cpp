#include "scene/extent.hpp"

#include <algorithm>

#include "base/standard_floats.hpp"

namespace rastile {
namespace detail {
namespace {

double reach(const Box& box, const glm::dvec3& direction) {
    const glm::dvec3 farthest = glm::max(glm::dvec3(box.low) * direction, glm::dvec3(box.high) * direction);
    return farthest.x + farthest.y + farthest.z;
}

}  // namespace

double reach(const Scene& scene, const glm::dvec3& direction) {
    // Boxes that cannot beat the best so far are skipped, so few vertices are read.
    double best = -std::numeric_limits<double>::infinity();
    for (const Instance& instance : scene.instances) {
        const ClusteredMesh& mesh = instance.mesh.internals();
        const glm::dmat4& matrix = instance.model_to_world;
        const glm::dvec3 local = multiply(glm::transpose(matrix), glm::dvec4(direction, 0));
        const double base = glm::dot(transform_point(matrix, mesh.origin), direction);
        if (!instance.visible || mesh.box.empty() || base + reach(mesh.box, local) <= best) continue;
        const auto visit = [&](const Cluster& cluster) {
            if (base + reach(cluster.box, local) <= best) return;
            for (const MeshVertex& vertex : std::span(cluster.vertices, cluster.vertex_count)) {
                best = std::max(best, base + glm::dot(glm::dvec3(vertex.position), local));
            }
        };
        visit(*std::ranges::max_element(mesh.clusters, {},
                                        [&](const Cluster& cluster) { return reach(cluster.box, local); }));
        std::ranges::for_each(mesh.clusters, visit);
    }
    return best;
}

WorldBox transform_box(const glm::dmat4& matrix, const WorldBox& box) {
    return box.empty() ? WorldBox() : CentredBox::of(box).transformed(matrix).ends();
}

WorldBox loose_box(const Instance& instance) {
    return transform_box(instance.model_to_world, model_box(instance.mesh.internals()));
}

}  // namespace detail

std::optional<Bounds> Scene::bounds() const {
    const detail::StandardFloats floats;
    Bounds box;
    for (int axis = 0; axis < 3; ++axis) {
        const glm::dvec3 direction = glm::dmat3(1)[axis];
        box.min[axis] = 0.0 - detail::reach(*this, -direction);
        box.max[axis] = detail::reach(*this, direction);
    }
    if (!detail::is_finite(box.min) || !detail::is_finite(box.max)) return std::nullopt;
    return box;
}

}  // namespace rastile
