#include "scene/instance_tree.hpp"

#include "scene/clustered_mesh.hpp"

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

void InstanceTree::set_box(std::size_t index, const Instance& instance, const WorldBox& box) {
    Box fitted;
    if (!box.empty()) {
        // Room for the rounding of this box, and for that of the instance's vertices on their way to the screen.
        const Box& own = instance.mesh.internals().box;
        const glm::dvec3 reach = glm::max(glm::abs(own.low), glm::abs(own.high));
        const glm::dvec3 low = box.low - origin_, high = box.high - origin_;
        glm::dvec3 terms = glm::abs(low) + glm::abs(high);
        for (int axis = 0; axis < 3; ++axis) terms += glm::abs(glm::dvec3(instance.model_to_world[axis])) * reach[axis];
        const glm::dvec3 room = terms * 2e-6;
        fitted = {glm::clamp(low - room, -farthest_coordinate, farthest_coordinate),
                  glm::clamp(high + room, -farthest_coordinate, farthest_coordinate)};
    }
    if (boxes_[index].low == fitted.low && boxes_[index].high == fitted.high) return;
    if (!has_changed_.load(std::memory_order_relaxed)) has_changed_ = true;
    boxes_[index] = fitted;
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
