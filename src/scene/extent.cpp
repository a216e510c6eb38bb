#include "scene/extent.hpp"

#include <algorithm>

#include "base/standard_floats.hpp"

namespace rastile {
namespace detail {
namespace {

double reach_of(const Box& box, const glm::dvec3& direction) {
    const glm::dvec3 farthest = glm::max(glm::dvec3(box.low) * direction, glm::dvec3(box.high) * direction);
    return farthest.x + farthest.y + farthest.z;
}

/// The middle one of its three scales: a surface that is flattened can still be seen, but not one that is a line.
double scale_of(const Instance& instance) {
    const auto along = [&](int axis) {
        return glm::dot(glm::dvec3(instance.model_to_world[axis]), glm::dvec3(instance.model_to_world[axis]));
    };
    const double x = along(0), y = along(1), z = along(2);
    return std::sqrt(std::max(std::min(x, y), std::min(std::max(x, y), z)));
}

}  // namespace

SceneExtent::SceneExtent(const Scene& scene) : scene_(scene) {
    for (const Instance& instance : scene.instances) {
        const double scale = scale_of(instance), size = scale * instance.mesh.internals().box.longest_side();
        if (!instance.visible || !(size > largest_size_)) continue;
        largest_size_ = size;
        its_scale_ = scale;
    }
}

void SceneExtent::expect_many_queries() {
    constexpr double rounding_share = 1e-9;
    boxes_.resize(scene_.instances.size());
    std::ranges::transform(scene_.instances, boxes_.begin(), [](const Instance& instance) {
        const CentredBox own = CentredBox::of(model_box(instance.mesh.internals()));
        CentredBox box = own.transformed(instance.model_to_world);
        box.half +=
            (glm::abs(box.centre) + transform_half_size(instance.model_to_world, glm::abs(own.centre) + own.half)) *
            rounding_share;
        return box;
    });
}

bool SceneExtent::is_hidden(const Instance& instance) const {
    constexpr double next_to_nothing = 2e-4;  // under half a pixel, in a large picture
    const ClusteredMesh& mesh = instance.mesh.internals();
    const double scale = scale_of(instance);
    const bool has_points = mesh.primitive_counts[static_cast<int>(Primitive::point)] > 0;  // which show at any scale
    return !has_points && scale <= next_to_nothing * its_scale_ &&
           scale * mesh.box.longest_side() <= next_to_nothing * largest_size_;
}

bool SceneExtent::is_hidden(const Instance& instance, const Cluster& cluster) const {
    constexpr double collapsed = 1e-6;
    const ClusteredMesh& mesh = instance.mesh.internals();
    if (primitive_of(cluster.part) != Primitive::triangle) return false;
    // A skin hides a part by the scale of its joints.
    if (mesh.original && scale_of(instance) * cluster.box.longest_side() <= collapsed * largest_size_) return true;
    const std::vector<Material>& materials =
        instance.materials.empty() ? instance.mesh.materials() : instance.materials;
    const Material& material = materials[std::min<std::size_t>(material_of(cluster.part), materials.size() - 1)];
    return material.opacity <= 0 || (material.alpha_mode == AlphaMode::cutout && material.alpha_cutoff > 1);
}

double SceneExtent::reach(const glm::dvec3& direction) const {
    const double seen = reach(direction, false);
    return seen > -std::numeric_limits<double>::infinity() ? seen : reach(direction, true);
}

double SceneExtent::reach(const glm::dvec3& direction, bool counts_hidden) const {
    // Boxes that cannot beat the best so far are skipped, so few vertices are read.
    double best = -std::numeric_limits<double>::infinity();
    const auto measure = [&](const Instance& instance) {
        const ClusteredMesh& mesh = instance.mesh.internals();
        const glm::dmat4& matrix = instance.model_to_world;
        const glm::dvec3 local = multiply(glm::transpose(matrix), glm::dvec4(direction, 0));
        const double base = glm::dot(transform_point(matrix, mesh.origin), direction);
        if (!instance.visible || mesh.box.empty() || base + reach_of(mesh.box, local) <= best) return;
        if (!counts_hidden && is_hidden(instance)) return;
        const auto visit = [&](const Cluster& cluster) {
            if (base + reach_of(cluster.box, local) <= best || (!counts_hidden && is_hidden(instance, cluster))) return;
            for (const MeshVertex& vertex : std::span(cluster.vertices, cluster.vertex_count)) {
                best = std::max(best, base + glm::dot(glm::dvec3(vertex.position), local));
            }
        };
        visit(*std::ranges::max_element(mesh.clusters, {},
                                        [&](const Cluster& cluster) { return reach_of(cluster.box, local); }));
        std::ranges::for_each(mesh.clusters, visit);
    };
    const auto bound = [&, spread = glm::abs(direction)](const CentredBox& box) {
        return glm::dot(box.centre, direction) + glm::dot(box.half, spread);
    };
    if (!boxes_.empty()) measure(scene_.instances[std::ranges::max_element(boxes_, {}, bound) - boxes_.begin()]);
    for (std::size_t index = 0; index < scene_.instances.size(); ++index) {
        if (boxes_.empty() || !(bound(boxes_[index]) <= best)) measure(scene_.instances[index]);
    }
    return best;
}

std::optional<Bounds> SceneExtent::bounds() const {
    Bounds box;
    for (int axis = 0; axis < 3; ++axis) {
        const glm::dvec3 direction = glm::dmat3(1)[axis];
        box.min[axis] = 0.0 - reach(-direction);
        box.max[axis] = reach(direction);
    }
    if (!is_finite(box.min) || !is_finite(box.max)) return std::nullopt;
    return box;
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
    return detail::SceneExtent(*this).bounds();
}

}  // namespace rastile
