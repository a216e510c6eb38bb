// A box around a slanting rod, wire or hair is nearly all air, however short the piece. So such a leaf also gets a
// sleeve: an endless cylinder, which a ray must pass through as well.
#pragma once

#include <vector>

#include "rays/wide_tree.hpp"

namespace rastile::detail {

struct RayTriangle;

/// The sleeves of a wide node's children. One that is all zeros lets every ray pass.
struct alignas(cache_line) Sleeves {
    static constexpr int point = 0, axis = 3, square_radius = 6;

    std::array<WideTree::Node::Row, 7> rows{};
};

/// By node. It is empty if too few leaves suit one to be worth asking.
std::vector<Sleeves> sleeves_for(const WideTree& tree, std::span<const RayTriangle> triangles);

}  // namespace rastile::detail
