#include "rays/wide_tree.hpp"

#include <vector>

namespace rastile::detail {
namespace {

/// Which binary nodes become wide ones, so that the sum of their areas, and so the number that a ray opens, is least
/// (Ylitie, Karras and Laine 2017).
class Merger {
public:
    static constexpr int width = WideTree::width;

    struct Branch {
        const RayTree::Node* node;
        std::array<std::int32_t, 2> sides{};  ///< Other branches, unless it is a leaf.
        /// By the number of places that it has in a wide node: how many of them its first side gets. With 0, it takes
        /// only one, for itself.
        std::array<std::uint8_t, width + 1> first_share{};
        std::uint8_t own_first_share = 0;  ///< Likewise, of its own wide node. It is 0 for a leaf.

        bool is_leaf() const { return own_first_share == 0; }
    };
    struct Children {
        std::array<const Branch*, width> branches{};
        int count = 0;
    };

    Merger(const RayTree& tree, std::uint32_t leaf_size) : tree_(tree), leaf_size_(leaf_size) { plan(tree.root()); }

    const Branch& root() const { return branches_.back(); }
    Children children_of(const Branch& branch) const {
        Children children;
        share_out(branch, branch.own_first_share, width, children);
        return children;
    }

private:
    /// By the number of places. More than `most_useful` change nothing.
    struct Costs {
        std::array<float, width + 1> area{};
        int most_useful = 1;
    };

    // NOLINTNEXTLINE(misc-no-recursion): no deeper than the binary tree
    Costs plan(const RayTree::Node& node) {
        Branch branch{&node};
        Costs costs;
        if (node.count > leaf_size_) {
            std::array<Costs, 2> sides;
            for (int side = 0; side < 2; ++side) {
                sides[side] = plan(tree_.child(node, side));
                branch.sides[side] = static_cast<std::int32_t>(branches_.size() - 1);
            }
            costs = join(sides[0], sides[1], branch);
        }
        branches_.push_back(branch);
        return costs;
    }

    static Costs join(const Costs& first, const Costs& second, Branch& branch) {
        Costs costs{.most_useful = std::min(first.most_useful + second.most_useful, width)};
        for (int places = 2; places <= costs.most_useful; ++places) {
            for (int share = std::max(places - second.most_useful, 1); share <= std::min(places - 1, first.most_useful);
                 ++share) {
                const float area = first.area[share] + second.area[places - share];
                if (branch.first_share[places] != 0 && !(area < costs.area[places])) continue;
                costs.area[places] = area;
                branch.first_share[places] = static_cast<std::uint8_t>(share);
            }
        }
        branch.own_first_share = branch.first_share[costs.most_useful];
        costs.area[1] = costs.area[costs.most_useful] + half_area(branch.node->box);
        std::fill(branch.first_share.begin() + costs.most_useful, branch.first_share.end(), branch.own_first_share);
        return costs;
    }

    // NOLINTNEXTLINE(misc-no-recursion): no deeper than a node is wide
    void share_out(const Branch& branch, int first_share, int places, Children& children) const {
        if (first_share == 0) {
            children.branches[children.count++] = &branch;
            return;
        }
        for (int side = 0; side < 2; ++side) {
            const Branch& part = branches_[branch.sides[side]];
            const int own = side == 0 ? first_share : places - first_share;
            share_out(part, part.first_share[own], own, children);
        }
    }

    const RayTree& tree_;
    std::uint32_t leaf_size_;
    std::vector<Branch> branches_;  // each after its sides
};

class NodeWriter {
public:
    NodeWriter(const RayTree& tree, std::uint32_t leaf_size, FunctionRef<float(const WideTree::Leaf&)> density_of,
               WideTree& result)
        : tree_(tree), merger_(tree, leaf_size), density_of_(density_of), result_(result) {}

    void write() { add_node(merger_.root()); }

private:
    /// Returns the density of all that is below it.
    // NOLINTNEXTLINE(misc-no-recursion): no deeper than the binary tree
    float add_node(const Merger::Branch& top) {
        const std::size_t place = result_.nodes.size();
        result_.nodes.emplace_back() = {};
        result_.nodes[place].density.fill(-std::numeric_limits<float>::infinity());
        const Merger::Children children = merger_.children_of(top);
        for (int i = 0; i < children.count; ++i) {
            const bool is_leaf = children.branches[i]->is_leaf();
            const RayTree::Node& child = *children.branches[i]->node;
            const auto number = static_cast<std::int32_t>(is_leaf ? result_.leaves.size() : result_.nodes.size());
            const float density =
                is_leaf ? density_of_(result_.leaves.emplace_back() = {tree_.first_item(child), child.count})
                        : add_node(*children.branches[i]);
            WideTree::Node& node = result_.nodes[place];
            node.children[i] = is_leaf ? ~number : number;
            node.density[i] = density;
            for (std::size_t axis = 0; axis < 3; ++axis) {
                node.planes[2 * axis][i] = child.box.low[static_cast<int>(axis)];
                node.planes[2 * axis + 1][i] = child.box.high[static_cast<int>(axis)];
            }
        }
        return std::ranges::max(result_.nodes[place].density);
    }

    const RayTree& tree_;
    Merger merger_;
    FunctionRef<float(const WideTree::Leaf&)> density_of_;
    WideTree& result_;
};

}  // namespace

WideTree::WideTree(const RayTree& tree, std::uint32_t leaf_size, FunctionRef<float(const Leaf&)> density_of) {
    if (!tree.empty()) NodeWriter(tree, leaf_size, density_of, *this).write();
}

}  // namespace rastile::detail
