#pragma once

#include "raster/tile.hpp"
#include "surface/fragment_batch.hpp"

namespace rastile::detail {

/// Each sample's translucent layers that show, from front to back.
class LayerLists {
public:
    static constexpr std::int32_t no_layer = -1;

    /// Once for each tile, since it changes the layers.
    void link(Tile& tile);

    std::vector<std::int32_t> first;  ///< By sample.

private:
    std::vector<std::int32_t> unsorted_, stack_;
    std::vector<bool> is_sorted_;
};

/// Turns a tile's samples and layers into fragments, one for each visible triangle of each pixel, and groups them
/// by draw. A pixel's colour is then the sum of its fragments' colours times their weights, in any order.
class FragmentCollector {
public:
    using Consumer = FunctionRef<void(const FragmentList&)>;

    /// Uses up the tile's layers.
    void collect(Tile& tile, Consumer consume);

    /// The open list for `draw`, with `room` for that many more. It may first hand another list to `consume`.
    FragmentList& list_for(std::int32_t draw, int room, Consumer consume) {
        FragmentList& list = lists_[static_cast<std::uint32_t>(draw) % lists_.size()];
        if (list.draw != draw || list.count > fragment_capacity - room) flush(list, consume);
        list.draw = draw;
        return list;
    }

private:
    static void flush(FragmentList& list, Consumer consume);

    std::array<FragmentList, 16> lists_;
    LayerLists layers_;
};

}  // namespace rastile::detail
