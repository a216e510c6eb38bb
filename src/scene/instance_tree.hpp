#pragma once

#include <atomic>

#include "mesh/box_tree.hpp"
#include "mesh/spatial_order.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

/// A `BoxTree` over a scene's instances, which lasts from frame to frame. Moving instances only refits its boxes,
/// until they have drifted so far that sorting again pays.
class InstanceTree {
public:
    /// For each frame: `begin`, then `fit` for every run of instances, on any threads, then `finish`.
    void begin(std::span<const Instance> instances);
    /// Returns the box around the visible ones, which is not finite if one of them is not.
    WorldBox fit(std::span<const Instance> instances, std::size_t first_index);
    /// After `fit`, for an instance whose vertices may move. Returns its box.
    WorldBox widen(const Instance& instance, std::size_t index, float reach);
    void finish(const WorldBox& all);

    const BoxTree& boxes() const { return tree_; }
    /// The boxes are relative to this, which keeps them tight far from the world's origin.
    const glm::dvec3& origin() const { return origin_; }
    std::uint32_t instance_of(BoxTree::Node leaf) const { return order_[leaf.index].index; }

private:
    void sort(const WorldBox& all);
    void refit();

    glm::dvec3 origin_{0};
    std::vector<Box> boxes_;  // by instance
    Buffer<Placed> order_, spare_;
    BoxTree tree_;
    std::atomic<bool> has_changed_ = true;
    double sorted_looseness_ = 0;
};

}  // namespace rastile::detail
