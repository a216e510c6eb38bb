#include "rays/wide_tree.hpp"

namespace rastile::detail {

class WideTree::Builder {
public:
    Builder(const RayTree& tree, std::uint32_t leaf_size, FunctionRef<float(const Leaf&)> density_of, WideTree& result)
        : tree_(tree), leaf_size_(leaf_size), density_of_(density_of), result_(result) {}

    /// Returns the density of all that is below it.
    // NOLINTNEXTLINE(misc-no-recursion): no deeper than the binary tree
    float add_node(const RayTree::Node& top) {
        const std::size_t place = result_.nodes.size();
        result_.nodes.emplace_back();
        Node node{};
        node.density.fill(-std::numeric_limits<float>::infinity());
        std::array<const RayTree::Node*, width> children{&top};
        const int count = open_largest(children);
        for (int i = 0; i < count; ++i) {
            const RayTree::Node& child = *children[i];
            for (std::size_t axis = 0; axis < 3; ++axis) {
                node.planes[2 * axis][i] = child.box.low[static_cast<int>(axis)];
                node.planes[2 * axis + 1][i] = child.box.high[static_cast<int>(axis)];
            }
            if (is_leaf(child)) {
                node.children[i] = ~static_cast<std::int32_t>(result_.leaves.size());
                node.density[i] = density_of_(result_.leaves.emplace_back() = {tree_.first_item(child), child.count});
            } else {
                node.children[i] = static_cast<std::int32_t>(result_.nodes.size());
                node.density[i] = add_node(child);
            }
        }
        result_.nodes[place] = node;
        return std::ranges::max(node.density);
    }

private:
    bool is_leaf(const RayTree::Node& node) const { return node.count <= leaf_size_; }

    /// Starting from one node, replaces the box that most rays would meet with its two children, while there is room.
    int open_largest(std::array<const RayTree::Node*, width>& nodes) const {
        int count = 1;
        for (; count < width; ++count) {
            int largest = -1;
            for (int i = 0; i < count; ++i) {
                if (!is_leaf(*nodes[i]) && (largest < 0 || half_area(nodes[i]->box) > half_area(nodes[largest]->box)))
                    largest = i;
            }
            if (largest < 0) break;
            nodes[count] = &tree_.child(*nodes[largest], 1);
            nodes[largest] = &tree_.child(*nodes[largest], 0);
        }
        return count;
    }

    const RayTree& tree_;
    std::uint32_t leaf_size_;
    FunctionRef<float(const Leaf&)> density_of_;
    WideTree& result_;
};

WideTree::WideTree(const RayTree& tree, std::uint32_t leaf_size, FunctionRef<float(const Leaf&)> density_of) {
    if (!tree.empty()) Builder(tree, leaf_size, density_of, *this).add_node(tree.root());
}

}  // namespace rastile::detail
