// Order-independent transparency. Each sample's layers are sorted by depth, so crossing surfaces blend exactly.
#include "shading/fragment_collector.hpp"

namespace rastile::detail {

void LayerLists::link(Tile& tile) {
    const auto is_in_front = [&](std::int32_t a, std::int32_t b) {
        return tile.is_in_front(tile.layers[a].depth, tile.layers[a].id, tile.layers[b].depth, tile.layers[b].id);
    };
    first.assign(std::size_t{1} * tile.pattern->count * tile_pixels + tile_size, no_layer);
    unsorted_.clear();
    // They were drawn nearly front to back, so this leaves most lists in order.
    for (auto index = static_cast<std::int32_t>(tile.layers.size()); index-- > 0;) {
        Layer& layer = tile.layers[index];
        const std::int32_t offset = layer.link;
        if (!tile.is_in_front(layer.depth, layer.id, tile.depth[offset], tile.id[offset])) continue;
        layer.link = std::exchange(first[offset], index);
        if (layer.link != no_layer && !is_in_front(index, layer.link)) unsorted_.push_back(offset);
    }
    is_sorted_.assign(unsorted_.empty() ? 0 : first.size(), false);
    for (const std::int32_t offset : unsorted_) {
        if (is_sorted_[offset]) continue;
        is_sorted_[offset] = true;
        stack_.clear();
        for (std::int32_t index = first[offset]; index != no_layer; index = tile.layers[index].link)
            stack_.push_back(index);
        std::ranges::sort(stack_, is_in_front);
        std::int32_t* link = &first[offset];
        for (const std::int32_t index : stack_) link = &tile.layers[*link = index].link;
        *link = no_layer;
    }
}

}  // namespace rastile::detail
