#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/buffer.hpp"
#include "base/parallel.hpp"
#include "mesh/box.hpp"

namespace rastile::detail {

/// Boxes around runs of 16 items, then around runs of 16 of those, and so on. Items that are next to each other in
/// the list should be so in space too.
class BoxTree {
public:
    static constexpr int fan_out = 16;

    /// The boxes of one node's children, laid out for vector loads. Those that it lacks are empty.
    struct alignas(64) Children {
        std::array<std::array<float, fan_out>, 3> low, high;
    };
    /// A node of height 0 is an item.
    struct Node {
        std::uint32_t height, index;

        Node child(int place) const { return {height - 1, index * fan_out + place}; }
    };

    /// Keeps its memory from one call to the next.
    void build(std::size_t count, FunctionRef<Box(std::size_t)> box_of);

    Node root() const { return {static_cast<std::uint32_t>(first_of_height_.size()), 0}; }
    const Children& children(Node node) const { return nodes_[first_of_height_[node.height - 1] + node.index]; }
    /// The summed sizes of the nodes of height 1, which grows as the order gets worse.
    double looseness() const;

private:
    Buffer<Children> nodes_;
    std::vector<std::size_t> first_of_height_;
};

}  // namespace rastile::detail
