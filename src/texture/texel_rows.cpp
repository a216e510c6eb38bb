#include "texture/texel_rows.hpp"

#include <glm/vec4.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/texel_rows.cpp"
#include <hwy/foreach_target.h>

#include "simd/bytes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void widen_row(const std::uint8_t* pixels, int channels, bool has_alpha, int width, Texel* texels) {
    std::ptrdiff_t x = 0;
#if HWY_TARGET != HWY_SCALAR
    // Each block of 16 bytes gives two texels, and must not run past the row.
    constexpr int texels_per_vector = lanes / 2, slack = 4;
    BytePattern doubled{};
    for (int place = 0; place < 16; ++place)
        doubled[place] = static_cast<std::uint8_t>(place / 8 * channels + place % 8 / 2);
    const Int solid = zero_unless(((lane_index() & 1) == 1) & uniform_mask(!has_alpha), Int(~0xFFFF));
    for (; x + texels_per_vector + slack <= width; x += texels_per_vector) {
        LanePointers<const std::uint8_t> blocks{};
        for (std::ptrdiff_t block = 0; block < lanes / 4; ++block)
            blocks[4 * block] = pixels + (x + 2 * block) * channels;
        store(pick_bytes(load_block_row(IntTag(), blocks.data(), 0), doubled) | solid,
              reinterpret_cast<std::int32_t*>(texels + x));
    }
#endif
    for (; x < width; ++x) {
        const std::uint8_t* pixel = pixels + x * channels;
        texels[x] = glm::ivec4(pixel[0], pixel[1], pixel[2], has_alpha ? pixel[3] : 255) * 257;
    }
}

void halve_rows(const Texel* lower, const Texel* upper, int width, Texel* texels) {
    std::ptrdiff_t x = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr int texels_per_vector = lanes / 2;
    const hn::Repartition<std::uint64_t, IntTag> whole;
    for (; x + texels_per_vector <= width; x += texels_per_vector) {
        Int low = 2, high = 2;
        for (const Texel* row : {lower, upper}) {
            const auto* words = reinterpret_cast<const std::int32_t*>(row + 2 * x);
            const auto first = hn::BitCast(whole, load(words).raw),
                       second = hn::BitCast(whole, load(words + lanes).raw);
            const Int left = hn::BitCast(IntTag(), hn::ConcatEven(whole, second, first)),
                      right = hn::BitCast(IntTag(), hn::ConcatOdd(whole, second, first));
            low += low_half(left) + low_half(right);
            high += high_half(left) + high_half(right);
        }
        store(shift_right<2>(low) | shift_left<16>(shift_right<2>(high)), reinterpret_cast<std::int32_t*>(texels + x));
    }
#endif
    for (; x < width; ++x)
        texels[x] = (glm::ivec4(lower[2 * x]) + glm::ivec4(lower[2 * x + 1]) + glm::ivec4(upper[2 * x]) +
                     glm::ivec4(upper[2 * x + 1]) + 2) >>
                    2;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void widen_row(Simd simd, const std::uint8_t* pixels, int channels, bool has_alpha, int width, Texel* texels) {
    RASTILE_KERNEL(simd, widen_row)(pixels, channels, has_alpha, width, texels);
}

void halve_rows(Simd simd, const Texel* lower, const Texel* upper, int width, Texel* texels) {
    RASTILE_KERNEL(simd, halve_rows)(lower, upper, width, texels);
}

}  // namespace rastile::detail
#endif
