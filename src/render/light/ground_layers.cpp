#include "render/light/ground_layers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/light/ground_layers.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void add_to_ground_layers(const Tile& tile, const GroundLight light, int size, std::span<Buffer<float>> layers) {
    constexpr int mantissa_bits = 23, exponent_bias = 127;
    const float most_radius = static_cast<float>(1 << (layers.size() - 1)) - 0.1F;
    for (int offset = 0; offset < tile_pixels; offset += lanes) {
        const Float depth = load(&tile.depth[offset]);
        Mask waiting = depth > empty_depth;
        if (!any(waiting)) continue;
        // A float's exponent is the layer, and its mantissa the share of the next one.
        const Int bits = as_bits(within(light.widest - depth * light.per_depth, 1.0F, most_radius));
        const Int layer = shift_right<mantissa_bits>(bits) - exponent_bias;
        const Float wider = to_float(bits & ((1 << mantissa_bits) - 1)) * (light.weight / (1 << mantissa_bits));
        const int texel = (tile.box.top + offset / tile_size) * size + tile.box.left + offset % tile_size;
        for (const auto each_layer = spill(layer); any(waiting);) {
            const int own = each_layer[std::countr_zero(lane_bits(waiting))];
            const Mask here = waiting & (layer == own);
            float *narrow = &layers[own][texel], *wide = &layers[own + 1][texel];
            store(load(narrow) + zero_unless(here, light.weight - wider), narrow);
            store(load(wide) + zero_unless(here, wider), wide);
            waiting = and_not(waiting, here);
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void add_to_ground_layers(const Tile& tile, const GroundLight& light, int size, std::span<Buffer<float>> layers) {
    RASTILE_KERNEL(tile.simd, add_to_ground_layers)(tile, light, size, layers);
}

}  // namespace rastile::detail
#endif
