#pragma once

#include "raster/tile.hpp"

namespace rastile::detail {

/// Divides an area, whose top-left pixel is (0, 0), into tiles.
struct TileGrid {
    glm::ivec2 size{0};

    int columns() const { return (size.x + tile_size - 1) / tile_size; }
    int count() const { return columns() * ((size.y + tile_size - 1) / tile_size); }
    PixelBox box() const { return PixelBox::of({0, 0, size.x, size.y}); }
    PixelRect tile(int index) const {
        const int x = index % columns() * tile_size, y = index / columns() * tile_size;
        return {x, y, std::min(tile_size, size.x - x), std::min(tile_size, size.y - y)};
    }
};

struct ViewedTree;

/// A node of a mesh's tree or of the scene's, and where in the picture it can draw.
struct Branch {
    const ViewedTree* tree;
    BoxTree::Node node;
    PixelBox box;
    float nearest;
};

/// What one branch may draw in one tile. The tile opens it, unless it is hidden.
struct BinEntry {
    Branch branch;                             ///< Its box is within the tile.
    const SetupTriangle* triangles = nullptr;  ///< If the branch is a cluster that is already set up.
    std::uint64_t chosen = 0;                  ///< Bit n stands for `triangles[n]`.
};

/// One thread's lists of entries, one for each tile. They need no locks, and keep their memory between frames.
class Bins {
public:
    void reset(const TileGrid& grid);
    void add_branch(const Branch& branch);
    void add_triangles(const Branch& cluster, std::span<const SetupTriangle> triangles);

    template <class Visit>
    void for_each_entry(int tile, const Visit& visit) const {
        for (const Node* node = heads_[tile]; node != nullptr; node = node->next) {
            for (const BinEntry& entry : std::span(node->entries).first(node->count)) visit(entry);
        }
    }

private:
    /// Holds several entries, since another core reads the list, and each link costs it a cache miss.
    struct Node {
        const Node* next;
        std::size_t count;
        std::array<BinEntry, 6> entries;

        BinEntry& last() { return entries[count - 1]; }
    };

    void push(int tile, const BinEntry& entry);
    /// Calls `visit(tile, part)` for each tile's part of `box`.
    template <class Visit>
    void for_each_tile(const PixelBox& box, const Visit& visit) const;

    int columns_ = 0;
    std::vector<Node*> heads_;
    Arena<Node> nodes_;
};

}  // namespace rastile::detail
