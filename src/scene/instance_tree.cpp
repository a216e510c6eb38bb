#include "scene/instance_tree.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

/// Far enough within a float's range that sums of such numbers stay in it.
constexpr double farthest_coordinate = 1e36;

/// `box` in floats, with room for its own rounding, and for that of vertices up to `reach` from their mesh's origin
/// on their way to the screen.
Box padded_for_rounding(const CentredBox& box, const glm::dvec3& reach) {
    constexpr double relative_error = 3e-6;
    Box padded;
    for (int k = 0; k < 3; ++k) {
        const double centre = box.centre[k];
        const double half = box.half[k] + (std::abs(centre) + box.half[k] + reach[k]) * relative_error;
        padded.low[k] =
            static_cast<float>(std::max(-farthest_coordinate, std::min(farthest_coordinate, centre - half)));
        padded.high[k] =
            static_cast<float>(std::min(farthest_coordinate, std::max(-farthest_coordinate, centre + half)));
    }
    return padded;
}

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

// This is all that a hidden instance costs, so neighbours of one mesh share what they can.
[[gnu::flatten]] WorldBox InstanceTree::fit(std::span<const Instance> instances, std::size_t first_index) {
    WorldBox all;
    const ClusteredMesh* mesh = nullptr;
    CentredBox own;
    glm::dvec3 own_reach(0);
    glm::dvec3 poison(0);  // NaN once a box is not finite, which min and max would lose
    const glm::dvec3 origin = origin_;
    bool has_changed = false;
    for (Box* stored = &boxes_[first_index]; const Instance& instance : instances) {
        if (mesh != &instance.mesh.internals()) {
            mesh = &instance.mesh.internals();
            own = CentredBox::of(model_box(*mesh));
            own_reach = glm::max(glm::abs(mesh->box.low), glm::abs(mesh->box.high));
        }
        Box fitted;
        if (instance.visible && !mesh->box.empty()) {
            const CentredBox world = own.transformed(instance.model_to_world);
            all.add(world.ends());
            poison += world.ends().high * 0.0;
            fitted = padded_for_rounding({world.centre - origin, world.half},
                                         transform_half_size(instance.model_to_world, own_reach));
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

WorldBox InstanceTree::widen(const Instance& instance, std::size_t index, float reach) {
    if (boxes_[index].empty()) return {};
    const ClusteredMesh& mesh = instance.mesh.internals();
    CentredBox own = CentredBox::of(model_box(mesh));
    own.half += reach;
    const CentredBox world = own.transformed(instance.model_to_world);
    const glm::dvec3 farthest = glm::max(glm::abs(mesh.box.low), glm::abs(mesh.box.high)) + reach;
    boxes_[index] = padded_for_rounding({world.centre - origin_, world.half},
                                        transform_half_size(instance.model_to_world, farthest));
    has_changed_ = true;
    return world.ends();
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
