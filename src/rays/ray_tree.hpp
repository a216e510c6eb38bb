#pragma once

#include <cstdint>
#include <span>

#include "base/buffer.hpp"
#include "mesh/box.hpp"

namespace rastile::detail {

inline float half_area(const Box& box) {
    const glm::vec3 size = box.high - box.low;
    return box.empty() ? 0 : size.x * size.y + size.y * size.z + size.z * size.x;
}

/// A binary tree of boxes, split by the surface area heuristic (MacDonald and Booth 1990). The rasterizer's trees are
/// quicker to build, but their leaves are too large and overlap too much for rays.
class RayTree {
public:
    /// No path from the root is longer.
    static constexpr int most_depth = 80;

    struct Item {
        Box box;
        std::uint32_t index;
    };
    struct alignas(32) Node {
        Box box;
        std::uint32_t first;       ///< Of a leaf's items, or of a branch's two children.
        std::uint32_t count : 31;  ///< Of all the items below it, which lie in one run.
        std::uint32_t is_leaf : 1;
    };

    RayTree() = default;
    /// Puts `items` in the order of the leaves, which depends on nothing but their boxes.
    RayTree(std::span<Item> items, std::size_t leaf_size);

    bool empty() const { return nodes_.empty(); }
    const Node& root() const { return nodes_.front(); }
    const Node& child(const Node& branch, int side) const { return nodes_[branch.first + side]; }
    std::uint32_t first_item(const Node& node) const {
        const Node* leaf = &node;
        while (!leaf->is_leaf) leaf = &child(*leaf, 0);
        return leaf->first;
    }
    const Node& leaf_of(std::uint32_t item) const {
        const Node* node = &root();
        while (!node->is_leaf) {
            const bool is_second = item >= child(*node, 0).count;
            item -= is_second ? child(*node, 0).count : 0;
            node = &child(*node, is_second ? 1 : 0);
        }
        return *node;
    }

    /// Calls `visit(item)` for the leaves that touch `region`. A branch of under `least_size` gives only two items.
    template <class Visit>
    void for_each_near(const Box& region, float least_size, const Visit& visit) const {
        if (!empty()) descend(root(), region, least_size, visit);
    }

private:
    class Builder;

    template <class Visit>
    void descend(const Node& node, const Box& region, float least_size, const Visit& visit) const {
        if (!node.box.touches(region)) return;
        for (std::uint32_t item = node.first; node.is_leaf && item < node.first + node.count; ++item) visit(item);
        const bool is_small = node.box.longest_side() < least_size;
        for (int side = 0; side < 2 && !node.is_leaf; ++side) {
            const Node* next = &child(node, side);
            while (is_small && !next->is_leaf) next = &child(*next, side);
            is_small ? visit(next->first) : descend(*next, region, least_size, visit);
        }
    }

    Buffer<Node> nodes_;
};

}  // namespace rastile::detail
