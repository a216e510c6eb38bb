#pragma once

#include "raster/tile.hpp"
#include "shading/fragment_batch.hpp"

namespace rastile::detail {

/// Turns a tile's samples and layers into fragments, one for each visible triangle of each pixel, and groups them
/// by draw. A pixel's colour is then the sum of its fragments' colours times their weights, in any order.
class FragmentCollector {
public:
    using Consumer = FunctionRef<void(const FragmentList&)>;

    /// Uses up the tile's layers, and the IDs beneath them.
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
    void collect_layers(Tile& tile, Consumer consume);
    void collect_pixel(Tile& tile, int pixel, Consumer consume);

    std::array<FragmentList, 16> lists_;

    // For transparency: each sample's layers as a linked list, and one pixel's work.
    struct Share {
        std::int32_t id, weight;
    };
    std::vector<std::int32_t> first_layer_, next_layer_;
    std::vector<Layer> stack_;
    std::vector<Share> shares_;
};

}  // namespace rastile::detail
