#include "raster/bins.hpp"

#include "raster/edge.hpp"

namespace rastile::detail {

void Bins::reset(const TileGrid& grid) {
    columns_ = grid.columns();
    heads_.assign(grid.count(), nullptr);
    nodes_.clear();
}

void Bins::push(int tile, const BinEntry& entry) {
    Node*& head = heads_[tile];
    if (head == nullptr || head->count == head->entries.size()) {
        Node* node = nodes_.reserve(1);
        nodes_.keep(1);
        node->next = head, node->count = 0;
        head = node;
    }
    head->entries[head->count++] = entry;
}

template <class Visit>
void Bins::for_each_tile(const PixelBox& box, const Visit& visit) const {
    for (int row = box.top >> tile_bits; row <= box.bottom >> tile_bits; ++row) {
        for (int column = box.left >> tile_bits; column <= box.right >> tile_bits; ++column) {
            visit(row * columns_ + column,
                  box.intersection(PixelBox::of({column * tile_size, row * tile_size, tile_size, tile_size})));
        }
    }
}

void Bins::add_branch(const Branch& branch) {
    for_each_tile(branch.box, [&](int tile, const PixelBox& part) {
        push(tile, {.branch = {branch.tree, branch.node, part, branch.nearest}});
    });
}

void Bins::add_triangles(const Branch& cluster, std::span<const SetupTriangle> triangles) {
    for (std::size_t index = 0; index < triangles.size(); ++index) {
        const SetupTriangle& triangle = triangles[index];
        const SetupTriangle* group = &triangles[index / 64 * 64];
        const std::uint64_t bit = std::uint64_t{1} << index % 64;
        for_each_tile(triangle.box, [&](int tile, const PixelBox& part) {
            const auto misses = [&](const Edge& edge) { return edge.excludes(part); };
            if (!triangle.is_compact() && std::ranges::any_of(Edge::all_of(triangle), misses)) return;
            if (heads_[tile] == nullptr || heads_[tile]->last().triangles != group) {
                return push(tile, {{cluster.tree, cluster.node, part, triangle.nearest()}, group, bit});
            }
            BinEntry& entry = heads_[tile]->last();
            entry.chosen |= bit;
            entry.branch.box = entry.branch.box.hull(part);
            entry.branch.nearest = std::max(entry.branch.nearest, triangle.nearest());
        });
    }
}

}  // namespace rastile::detail
