#include "scene/instance_tree.hpp"

#include "mesh/clustered_mesh.hpp"

namespace rastile::detail {
namespace {

/// Far enough within a float's range that sums of such numbers stay in it.
constexpr double farthest_coordinate = 1e36;

}  // namespace

void InstanceTree::begin(std::span<const Instance> instances) {
    if (boxes_.size() != instances.size()) has_changed_ = true;
    boxes_.resize(instances.size());
    if (instances.empty()) return;
    // It follows the first instance only when that is so far off that floats would blur it.
    const ClusteredMesh& mesh = instances.front().mesh.internals();
    const glm::dmat4& matrix = instances.front().model_to_world;
    const glm::dvec3 anchor = transform_point(matrix, mesh.origin);
    const double size = glm::length(transform_direction(matrix, mesh.box.high - mesh.box.low));
    if (is_finite(anchor) && !(glm::length(anchor - origin_) < 1e3 * size)) origin_ = anchor;
}

// This is all that a hidden instance costs, so it is `loose_box` written out, with nothing done twice.
[[gnu::flatten]] WorldBox InstanceTree::fit(std::span<const Instance> instances, std::size_t first_index) {
    WorldBox all;
    const ClusteredMesh* mesh = nullptr;
    glm::dvec3 middle(0), half(0), reach(0), poison(0);
    const glm::dvec3 origin = origin_;
    bool has_changed = false;
    for (Box* stored = &boxes_[first_index]; const Instance& instance : instances) {
        if (mesh != &instance.mesh.internals()) {
            mesh = &instance.mesh.internals();
            const WorldBox own{mesh->origin + glm::dvec3(mesh->box.low), mesh->origin + glm::dvec3(mesh->box.high)};
            middle = own.centre();
            half = (own.high - own.low) / 2.0;
            reach = glm::max(glm::abs(mesh->box.low), glm::abs(mesh->box.high));
        }
        Box fitted;
        if (instance.visible && !mesh->box.empty()) {
            const glm::dmat4& m = instance.model_to_world;
            for (int k = 0; k < 3; ++k) {
                const double x = std::abs(m[0][k]), y = std::abs(m[1][k]), z = std::abs(m[2][k]);
                const double centre = (m[0][k] * middle.x + m[1][k] * middle.y) + (m[2][k] * middle.z + m[3][k]);
                const double radius = x * half.x + y * half.y + z * half.z, relative = centre - origin[k];
                all.low[k] = std::min(all.low[k], centre - radius);
                all.high[k] = std::max(all.high[k], centre + radius);
                poison[k] += (centre + radius) * 0;
                // Room for the rounding of this box, and for that of the vertices on their way to the screen.
                const double padded =
                    radius + (std::abs(relative) + radius + x * reach.x + y * reach.y + z * reach.z) * 3e-6;
                fitted.low[k] = static_cast<float>(
                    std::max(-farthest_coordinate, std::min(farthest_coordinate, relative - padded)));
                fitted.high[k] = static_cast<float>(
                    std::min(farthest_coordinate, std::max(-farthest_coordinate, relative + padded)));
            }
        }
        if (stored->low != fitted.low || stored->high != fitted.high) {
            *stored = fitted;
            has_changed = true;
        }
        ++stored;
    }
    if (has_changed) has_changed_ = true;
    return {all.low + poison, all.high + poison};
}

void InstanceTree::finish(const WorldBox& all) {
    if (!has_changed_) return;
    if (order_.size() == boxes_.size()) refit();
    if (order_.size() != boxes_.size() || tree_.looseness() > 1.5 * sorted_looseness_) sort(all);
    has_changed_ = false;
}

void InstanceTree::sort(const WorldBox& all) {
    order_.resize(boxes_.size());
    const MortonGrid grid({all.low - origin_, all.high - origin_});
    const bool is_worth_it = order_.size() > BoxTree::fan_out && is_finite(glm::vec3(all.high - all.low));
    parallel_for(order_.size(), 4096, [&](std::size_t index) {
        const Box& box = boxes_[index];
        order_[index] = {is_worth_it && !box.empty() ? grid.cell_of(box.centre()) : 0,
                         static_cast<std::uint32_t>(index)};
    });
    if (is_worth_it) sort_by_cell(order_, spare_);
    refit();
    sorted_looseness_ = tree_.looseness();
}

void InstanceTree::refit() {
    tree_.build(order_.size(), [&](std::size_t place) { return boxes_[order_[place].index]; });
}

}  // namespace rastile::detail
