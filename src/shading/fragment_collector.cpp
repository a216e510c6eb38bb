#include "shading/fragment_collector.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/fragment_collector.cpp"
#include <hwy/foreach_target.h>

#include "raster/blocks-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

class SampleReader {
public:
    SampleReader(const Tile& tile, FragmentCollector& collector, FragmentCollector::Consumer consume)
        : tile_(tile), collector_(collector), consume_(consume) {}

    /// In strips from top to bottom: a block is then next to the one before it, and tends to show the same triangles.
    template <int Samples>
    void read(const LayerLists& layers) {
        const int width = tile_.box.width(), height = tile_.box.height();
        for (int x = 0; x < width; x += block_width) {
            for (int y = 0; y < height; y += block_height) {
                const int offset = sample_offset(x, y, 0);
                tile_.layers.empty() ? read_pixels<Samples>(offset) : read_layers<Samples>(layers, offset);
            }
        }
    }

private:
    template <int Samples>
    HWY_INLINE void read_pixels(int offset) {
        std::array<Int, Samples> ids, weights;
        Mask one_triangle = uniform_mask(true);
        HWY_UNROLL(8)
        for (int sample = 0; sample < Samples; ++sample) {
            ids[sample] = load_block(&tile_.id[offset + sample * tile_pixels]);
            weights[sample] = full_weight / Samples;
            one_triangle = one_triangle & (ids[sample] == ids[0]);
        }
        const Int pixel = offset + offset_in_block();
        if (Samples == 1 || all(one_triangle)) return emit(ids[0] > no_triangle, pixel, ids[0], full_weight);
        emit_samples<Samples>(pixel, ids, weights);
    }

    /// Front to back, each layer takes its opacity's share of the light that is left.
    template <int Samples>
    HWY_NOINLINE void read_layers(const LayerLists& layers, int offset) {
        std::array<Int, Samples> next, left, ids, weights;
        Mask has_more = uniform_mask(false);
        for (int sample = 0; sample < Samples; ++sample) {
            next[sample] = load_block(&layers.first[offset + sample * tile_pixels]);
            left[sample] = full_weight / Samples;
            has_more = has_more | (next[sample] > LayerLists::no_layer);
        }
        if (!any(has_more)) return read_pixels<Samples>(offset);
        const Int pixel = offset + offset_in_block();
        while (any(has_more)) {
            has_more = uniform_mask(false);
            for (int sample = 0; sample < Samples; ++sample) {
                const Mask is_layer = next[sample] > LayerLists::no_layer;
                const Quad layer = load_quads(pointers_at(tile_.layers.data(), max(next[sample], 0)));
                const Float twice_taken = to_float(shift_left<1>(left[sample])) * as_float(layer.d);
                weights[sample] = zero_unless(is_layer, shift_right<1>(truncate(twice_taken + 1.0F)));
                ids[sample] = select(weights[sample] > 0, layer.b, no_triangle);
                left[sample] = left[sample] - weights[sample];
                next[sample] = select(is_layer, layer.a, LayerLists::no_layer);
                has_more = has_more | (next[sample] > LayerLists::no_layer);
            }
            emit_samples<Samples>(pixel, ids, weights);
        }
        for (int sample = 0; sample < Samples; ++sample)
            ids[sample] = select(left[sample] > 0, load_block(&tile_.id[offset + sample * tile_pixels]), no_triangle);
        emit_samples<Samples>(pixel, ids, left);
    }

    /// Each triangle is emitted at the first sample that it covers, with the weight of them all.
    template <int Samples>
    HWY_INLINE void emit_samples(Int pixel, const std::array<Int, Samples>& ids,
                                 const std::array<Int, Samples>& weights) {
        HWY_UNROLL(4)
        for (int sample = 0; sample < Samples; ++sample) {
            Mask is_first = ids[sample] > no_triangle;
            Int weight = weights[sample];
            for (int other = 0; other < sample; ++other) is_first = and_not(is_first, ids[other] == ids[sample]);
            for (int other = sample + 1; other < Samples; ++other)
                weight += zero_unless(ids[other] == ids[sample], weights[other]);
            emit(is_first, pixel, ids[sample], weight);
        }
    }

    HWY_INLINE void emit(Mask chosen, Int pixel, Int id, Int weight) {
        if (!any(chosen)) return;
        if (has_one_draw_) return append(tile_.triangles[0].draw, chosen, pixel, id, weight);
        if (all(id == first_lane(id))) return append(tile_.triangles[first_lane(id)].draw, chosen, pixel, id, weight);
        static_assert(sizeof(TileTriangle) == 4 * sizeof(std::int32_t));
        const Int draw = gather(&tile_.triangles[0].draw, shift_left<2>(max(id, 0)));
        const auto draws = spill(draw);
        while (any(chosen)) {
            const std::int32_t next = draws[std::countr_zero(lane_bits(chosen))];
            append(next, chosen & (draw == next), pixel, id, weight);
            chosen = and_not(chosen, draw == next);
        }
    }

    HWY_INLINE void append(std::int32_t draw, Mask chosen, Int pixel, Int id, Int weight) {
        FragmentList& list = collector_.list_for(draw, lanes, consume_);
        const int count = list.count;
        if (all(chosen)) {
            store(pixel, &list.pixel[count]), store(id, &list.id[count]), store(weight, &list.weight[count]);
            list.count = count + lanes;
            return;
        }
        const Packer packer(chosen);
        packer.write(pixel, &list.pixel[count]);
        packer.write(id, &list.id[count]);
        packer.write(weight, &list.weight[count]);
        list.count = count + packer.count;
    }

    const Tile& tile_;
    FragmentCollector& collector_;
    FragmentCollector::Consumer consume_;
    const bool has_one_draw_ = std::ranges::adjacent_find(tile_.triangles, std::ranges::not_equal_to(),
                                                          &TileTriangle::draw) == tile_.triangles.end();
};

}  // namespace

void collect_samples(const Tile& tile, const LayerLists& layers, FragmentCollector& collector,
                     FragmentCollector::Consumer consume) {
    SampleReader reader(tile, collector, consume);
    if (tile.pattern->count == 1) return reader.read<1>(layers);
    if (tile.pattern->count == 4) return reader.read<4>(layers);
    reader.read<8>(layers);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void FragmentCollector::collect(Tile& tile, Consumer consume) {
    for (FragmentList& list : lists_) list.count = 0;
    if (!tile.layers.empty()) layers_.link(tile);
    RASTILE_KERNEL(tile.simd, collect_samples)(tile, layers_, *this, consume);
    for (FragmentList& list : lists_) flush(list, consume);
}

void FragmentCollector::flush(FragmentList& list, Consumer consume) {
    if (list.count == 0) return;
    for (int i = list.count; i % max_lanes != 0; ++i)
        list.pixel[i] = list.pixel[i - 1], list.id[i] = list.id[i - 1], list.weight[i] = 0;
    consume(list);
    list.count = 0;
}

}  // namespace rastile::detail
#endif
