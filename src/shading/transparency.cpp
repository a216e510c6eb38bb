// Order-independent transparency. Each sample's layers are sorted by depth, so crossing surfaces blend exactly.
#include "shading/fragment_collector.hpp"

namespace rastile::detail {
namespace {
constexpr std::int32_t no_layer = -1;
}

void FragmentCollector::collect_layers(Tile& tile, Consumer consume) {
    first_layer_.assign(std::size_t{1} * tile.pattern->count * tile_pixels, no_layer);
    next_layer_.resize(tile.layers.size());
    std::array<bool, tile_pixels> has_layers{};
    for (std::size_t index = 0; index < tile.layers.size(); ++index) {
        const Layer& layer = tile.layers[index];
        if (!tile.is_in_front(layer.depth, layer.id, tile.depth[layer.offset], tile.id[layer.offset])) continue;
        next_layer_[index] = std::exchange(first_layer_[layer.offset], static_cast<std::int32_t>(index));
        has_layers[layer.offset % tile_pixels] = true;
    }
    for (int pixel = 0; pixel < tile_pixels; ++pixel) {
        if (has_layers[pixel]) collect_pixel(tile, pixel, consume);
    }
}

void FragmentCollector::collect_pixel(Tile& tile, int pixel, Consumer consume) {
    shares_.clear();
    const auto add_share = [&](std::int32_t id, std::int32_t weight) {
        const auto known = std::ranges::find(shares_, id, &Share::id);
        if (known != shares_.end()) {
            known->weight += weight;
        } else if (weight > 0 && id != no_triangle) {
            shares_.push_back({id, weight});
        }
    };
    for (int sample = 0; sample < tile.pattern->count; ++sample) {
        const int offset = sample * tile_pixels + pixel;
        stack_.clear();
        for (std::int32_t index = first_layer_[offset]; index != no_layer; index = next_layer_[index])
            stack_.push_back(tile.layers[index]);
        if (stack_.size() > 1)
            std::ranges::sort(
                stack_, [&](const Layer& a, const Layer& b) { return tile.is_in_front(a.depth, a.id, b.depth, b.id); });
        // Front to back, each layer takes its opacity's share of the light that is left.
        std::int32_t left = full_weight / tile.pattern->count;
        for (const Layer& layer : stack_) {
            const auto taken = static_cast<std::int32_t>(static_cast<float>(2 * left) * layer.opacity + 1) / 2;
            add_share(layer.id, taken);
            left -= taken;
        }
        add_share(std::exchange(tile.id[offset], no_triangle), left);
    }
    for (const Share& share : shares_) {
        FragmentList& list = list_for(tile.triangles[share.id].draw, 1, consume);
        list.pixel[list.count] = pixel, list.id[list.count] = share.id, list.weight[list.count] = share.weight;
        ++list.count;
    }
}

}  // namespace rastile::detail
