#pragma once

#include <array>

#include "base/parallel.hpp"
#include "rays/ray_tree.hpp"

namespace rastile::detail {

/// A `RayTree` with its levels merged, so that one ray meets 16 boxes at once (Wald, Benthin and Boulos 2008).
class WideTree {
public:
    static constexpr int width = 16;

    struct alignas(cache_line) Node {
        using Row = std::array<float, width>;

        Box box(int place) const {
            return {{planes[0][place], planes[2][place], planes[4][place]},
                    {planes[1][place], planes[3][place], planes[5][place]}};
        }

        std::array<Row, 6> planes;  ///< Low x, high x, low y, and so on.
        Row density;  ///< The most of anything in the box. An unused place has less than any ray's boldness.
        std::array<std::int32_t, width> children;  ///< A node's place, or the complement of a leaf's.
    };
    /// A run of the binary tree's items.
    struct Leaf {
        std::uint32_t first, count;
    };

    WideTree() = default;
    WideTree(const RayTree& tree, std::uint32_t leaf_size, FunctionRef<float(const Leaf&)> density_of);

    Buffer<Node> nodes;  ///< The root is the first.
    Buffer<Leaf> leaves;
};

}  // namespace rastile::detail
