#include "shading/resolve.hpp"

#include "base/srgb.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/resolve.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

static_assert(std::endian::native == std::endian::little);

HWY_INLINE Int quantize(Float linear) { return round_small(saturate(linear) * float{linear_white}); }

/// Linear colours that wait for the sRGB table. Looking up a byte at a time is exact, and beats both a hardware
/// gather and a polynomial.
template <int Capacity>
struct Quantized {
    alignas(64) std::array<std::int32_t, Capacity> red, green, blue;

    HWY_INLINE std::uint32_t encode(const std::uint8_t* table, int i) const {
        return table[static_cast<std::uint32_t>(red[i])] | table[static_cast<std::uint32_t>(green[i])] << 8 |
               table[static_cast<std::uint32_t>(blue[i])] << 16;
    }
};

}  // namespace

void overlay_edges(FragmentBatch& batch) {
    // Lines are dark, except on a surface too dark to show them.
    constexpr float too_dark = 0.03F, light_line = 0.2F, reach_in_pixels = 1.1F, line_opacity = 0.95F;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 color = load(batch.color, i);
        const Float line = select(color.x + color.y + color.z < too_dark, Float(light_line), Float(0.0F));
        const Float coverage = saturate(reach_in_pixels - load(batch.edge_distance, i));
        store(mix(color, Float3(line), coverage * line_opacity), batch.color, i);
    }
}

void write_fragments(const FragmentBatch& batch, TileColor& color) {
    Quantized<fragment_capacity> linear;
    const int count = batch.count;
    for (int i = 0; i < count; i += lanes) {
        const Float3 shaded = load(batch.color, i);
        store(quantize(shaded.x), &linear.red[i]), store(quantize(shaded.y), &linear.green[i]),
            store(quantize(shaded.z), &linear.blue[i]);
    }
    const std::uint8_t* table = srgb_tables().encode.data();
    const std::int32_t* pixel = batch.pixel;
    HWY_UNROLL(4)
    for (int i = 0; i < count; ++i)
        color.pixels[static_cast<std::uint32_t>(pixel[i])] = linear.encode(table, i) | 0xFF000000;
}

void add_fragments(const FragmentList& fragments, const FragmentBatch& batch, TileColor& color) {
    alignas(64) std::array<glm::ivec4, fragment_capacity> terms;
    const int count = batch.count;
    for (int i = 0; i < count; i += lanes) {
        const Float3 shaded = load(batch.color, i);
        const Int weight = round_small(to_float(load(&fragments.weight[i])) * saturate(load(batch.alpha, i)));
        store_quads({quantize(shaded.x) * weight, quantize(shaded.y) * weight, quantize(shaded.z) * weight, weight},
                    consecutive(&terms[i]));
    }
    const hn::CappedTag<std::int32_t, 4> quad;
    HWY_UNROLL(4)
    for (int i = 0; i < count; ++i) {
        std::int32_t* sum = &color.sums[static_cast<std::uint32_t>(fragments.pixel[i])].x;
        for (std::size_t k = 0; k < 4; k += hn::MaxLanes(quad))
            hn::StoreU(hn::Add(hn::LoadU(quad, sum + k), hn::LoadU(quad, &terms[i].x + k)), quad, sum + k);
    }
}

void resolve_row(int row, const BackgroundRow& behind_all, const float* darkness, TileColor& color) {
    Quantized<tile_size> linear;
    alignas(64) std::array<std::int32_t, tile_size> alpha;
    for (int x = 0; x < tile_size; x += lanes) {
        const Quad sum = load_quads(consecutive(&color.sums[row * tile_size + x]));
        const Float3 background =
            saturate(Float3(load(&behind_all.red[x]), load(&behind_all.green[x]), load(&behind_all.blue[x]))) *
            float{linear_white};
        const Float background_alpha = load(&behind_all.alpha[x]);
        // The floor's shadow is a black layer over the background.
        const Float uncovered = to_float(full_weight - sum.d),
                    shade = darkness != nullptr ? uncovered * load(darkness + x) : 0.0F;
        const Float behind = uncovered - shade, weight = to_float(sum.d) + shade + behind * background_alpha;
        const Int alpha_byte = round_small(weight * (255.0F / full_weight));
        // Dividing by the weight gives straight alpha, which leaves no dark fringe.
        const Float3 mean = (Float3(to_float(sum.a), to_float(sum.b), to_float(sum.c)) + background * behind) *
                            zero_unless(alpha_byte > 0, 1.0F / weight);
        store(min(round_small(mean.x), linear_white), &linear.red[x]);
        store(min(round_small(mean.y), linear_white), &linear.green[x]);
        store(min(round_small(mean.z), linear_white), &linear.blue[x]);
        store(shift_left<24>(alpha_byte), &alpha[x]);
    }
    const std::uint8_t* table = srgb_tables().encode.data();
    std::uint32_t* pixels = &color.pixels[sample_offset(0, row, 0)];
    HWY_UNROLL(4)
    for (int x = 0; x < tile_size; ++x) pixels[x] = linear.encode(table, x) | alpha[x];
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void overlay_edges(Simd simd, FragmentBatch& batch) { RASTILE_KERNEL(simd, overlay_edges)(batch); }
void write_fragments(Simd simd, const FragmentBatch& batch, TileColor& color) {
    RASTILE_KERNEL(simd, write_fragments)(batch, color);
}

void add_fragments(Simd simd, const FragmentList& fragments, const FragmentBatch& batch, TileColor& color) {
    RASTILE_KERNEL(simd, add_fragments)(fragments, batch, color);
}

void resolve_row(Simd simd, int row, const BackgroundRow& background, const float* darkness, TileColor& color) {
    RASTILE_KERNEL(simd, resolve_row)(row, background, darkness, color);
}

namespace {
constexpr float wide_unit = 1 << 24, brightest_wide = 65504;
}

void WideSums::add(const FragmentList& fragments, const FragmentBatch& batch) {
    for (int i = 0; i < batch.count; ++i) {
        const auto weight = static_cast<std::int64_t>(
            std::rint(static_cast<float>(fragments.weight[i]) * within(batch.alpha[i], 0, 1)));
        for (int channel = 0; channel < 3; ++channel)
            sums_[fragments.pixel[i]][channel] +=
                static_cast<std::int64_t>(within(batch.color[i][channel], 0, brightest_wide) * wide_unit) * weight;
    }
}

void WideSums::resolve_row(int row, const BackgroundRow& background, const float* darkness, const TileColor& color,
                           std::span<float> out) const {
    for (std::size_t x = 0; x < out.size() / 4; ++x) {
        const std::size_t pixel = std::size_t{tile_size} * row + x;
        const float uncovered = static_cast<float>(full_weight - color.sums[pixel].a) / full_weight;
        const float behind = uncovered * (darkness != nullptr ? 1 - darkness[x] : 1);
        const glm::vec3 seen(background.red[x], background.green[x], background.blue[x]);
        for (int channel = 0; channel < 3; ++channel)
            out[4 * x + channel] =
                static_cast<float>(sums_[pixel][channel]) / (wide_unit * full_weight) + seen[channel] * behind;
        out[4 * x + 3] = 1 - behind * (1 - background.alpha[x]);
    }
}

}  // namespace rastile::detail
#endif
