#include "shading/resolve.hpp"

#include "base/srgb.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/resolve.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/vectors-inl.hpp"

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

HWY_INLINE Int weight_of(const FragmentList& fragments, const FragmentBatch& batch, int i) {
    return round_small(to_float(load(&fragments.weight[i])) * saturate(load(batch.alpha, i)));
}

HWY_INLINE void add_terms(const FragmentList& fragments, const std::array<glm::ivec4, fragment_capacity>& terms,
                          PixelSums& sums) {
    const hn::CappedTag<std::int32_t, 4> quad;
    const int count = fragments.count;
    HWY_UNROLL(4)
    for (int i = 0; i < count; ++i) {
        std::int32_t* sum = &sums[static_cast<std::uint32_t>(fragments.pixel[i])].x;
        for (std::size_t k = 0; k < 4; k += hn::MaxLanes(quad))
            hn::StoreU(hn::Add(hn::LoadU(quad, sum + k), hn::LoadU(quad, &terms[i].x + k)), quad, sum + k);
    }
}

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
    const std::uint8_t* table = color.to_bytes;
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
        const Int weight = weight_of(fragments, batch, i);
        store_quads({quantize(shaded.x) * weight, quantize(shaded.y) * weight, quantize(shaded.z) * weight, weight},
                    consecutive(&terms[i]));
    }
    add_terms(fragments, terms, color.sums);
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
    const std::uint8_t* table = color.to_bytes;
    std::uint32_t* pixels = &color.pixels[sample_offset(0, row, 0)];
    HWY_UNROLL(4)
    for (int x = 0; x < tile_size; ++x) pixels[x] = linear.encode(table, x) | alpha[x];
}

void add_wide_fragments(const FragmentList& fragments, const FragmentBatch& batch, WideSums& sums) {
    constexpr float brightest = 65504, per_digit = 1 << WideSums::digit_bits;
    alignas(64) std::array<std::array<glm::ivec4, fragment_capacity>, WideSums::digit_count> terms;
    for (int i = 0; i < batch.count; i += lanes) {
        const Int weight = weight_of(fragments, batch, i);
        const Float3 color = load(batch.color, i);
        Float3 rest = Float3(within(color.x, 0.0F, brightest), within(color.y, 0.0F, brightest),
                             within(color.z, 0.0F, brightest)) *
                      (1 / WideSums::first_unit);
        for (auto& digits : terms) {
            const Float3 digit(floor(rest.x), floor(rest.y), floor(rest.z));
            store_quads({truncate(digit.x) * weight, truncate(digit.y) * weight, truncate(digit.z) * weight, weight},
                        consecutive(&digits[i]));
            rest = (rest - digit) * per_digit;
        }
    }
    for (int digit = 0; digit < WideSums::digit_count; ++digit) add_terms(fragments, terms[digit], sums.digits[digit]);
}

void resolve_wide_row(int row, const BackgroundRow& background, const float* darkness, const WideSums& sums,
                      std::span<float> out) {
    alignas(64) std::array<glm::vec4, tile_size> pixels;
    for (int x = 0; x < tile_size; x += lanes) {
        Float3 color = glm::vec3(0);
        Quad sum;
        for (int digit = WideSums::digit_count - 1; digit >= 0; --digit) {
            sum = load_quads(consecutive(&sums.digits[digit][row * tile_size + x]));
            color = color * (1.0F / (1 << WideSums::digit_bits)) +
                    Float3(to_float(sum.a), to_float(sum.b), to_float(sum.c));
        }
        const Float uncovered = to_float(full_weight - sum.d) * (1.0F / full_weight);
        const Float behind = darkness != nullptr ? uncovered * (1.0F - load(darkness + x)) : uncovered;
        color = color * (WideSums::first_unit / full_weight) +
                Float3(load(&background.red[x]), load(&background.green[x]), load(&background.blue[x])) * behind;
        const Float alpha = 1.0F - behind * (1.0F - load(&background.alpha[x]));
        store_quads({as_bits(color.x), as_bits(color.y), as_bits(color.z), as_bits(alpha)}, consecutive(&pixels[x]));
    }
    std::memcpy(out.data(), pixels.data(), out.size_bytes());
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

void add_wide_fragments(Simd simd, const FragmentList& fragments, const FragmentBatch& batch, WideSums& sums) {
    RASTILE_KERNEL(simd, add_wide_fragments)(fragments, batch, sums);
}

void resolve_wide_row(Simd simd, int row, const BackgroundRow& background, const float* darkness, const WideSums& sums,
                      std::span<float> out) {
    RASTILE_KERNEL(simd, resolve_wide_row)(row, background, darkness, sums, out);
}

}  // namespace rastile::detail
#endif
