#include "texture/mip_reducer.hpp"

#include <bit>
#include <glm/vec4.hpp>

#include "base/srgb.hpp"
#include "simd/dispatch.hpp"

namespace rastile::detail {
namespace {

constexpr std::uint16_t solid = 65535;

/// The shares of three neighbours in output texel `index`. Halving an odd size takes a part of the third.
glm::vec3 box_weights(int index, int size) {
    if (size % 2 == 0 || size == 1) return {0.5F, 0.5F, 0};
    const int half = size / 2;
    return glm::vec3(half - index, half, index + 1) / static_cast<float>(size);
}

}  // namespace

MipReducer::MipReducer(const PixelFormat& format, const TexelRules& rules, int finest, int coarsest, Sink sink)
    : simd_(resolve_simd(Simd::automatic)),
      format_(format),
      rules_(rules),
      finest_(finest),
      sink_(sink),
      table_(srgb_tables().decode) {
    for (int level = 0; level <= coarsest; ++level) {
        const int width = std::max(format.width >> level, 1), height = std::max(format.height >> level, 1);
        levels_.push_back({width, height, Buffer<Texel>(std::size_t{3} * width)});
    }
    for (int byte = 0; rules.space == ColorSpace::linear && byte < 256; ++byte)
        table_[byte] = static_cast<std::uint16_t>(byte * 257);
    const bool is_even = format.width % 2 == 0 && format.height % 2 == 0;
    if (finest > 0 && is_even && !format.is_wide && !rules.weighs_by_alpha && !needs_no_table())
        waiting_row_.resize(format.row_bytes());
}

void MipReducer::add_row(int y, const std::uint8_t* pixels) {
    y = format_.height - 1 - y;
    if (waiting_row_.empty()) {
        convert(pixels, levels_[0].row(y));
        return pass_on(0, y);
    }
    if (y % 2 == 1) return void(std::copy_n(pixels, waiting_row_.size(), waiting_row_.begin()));
    constexpr std::array by_channels{&MipReducer::convert_and_halve<1>, &MipReducer::convert_and_halve<2>,
                                     &MipReducer::convert_and_halve<3>, &MipReducer::convert_and_halve<4>};
    (this->*by_channels.at(format_.channels - 1))(pixels, waiting_row_.data(), levels_[1].row(y / 2));
    pass_on(1, y / 2);
}

void MipReducer::add_texels(int level, int y, std::span<const Texel> row) {
    std::ranges::copy(row, levels_[level].row(y));
    pass_on(level, y);
}

void MipReducer::convert(const std::uint8_t* pixels, Texel* texels) const {
    const std::size_t width = format_.width;
    const bool has_alpha = format_.has_alpha() && rules_.keeps_alpha;
    if (format_.is_wide) {
        const std::uint16_t* table = rules_.space == ColorSpace::srgb ? wide_srgb_table().data() : nullptr;
        for (std::size_t x = 0; x < width; ++x) {
            for (int channel = 0; channel < 3; ++channel) {
                const std::uint16_t value = format_.read(pixels, x, channel);
                texels[x][channel] = table != nullptr ? table[value] : value;
            }
            texels[x].a = has_alpha ? format_.read(pixels, x, 3) : solid;
        }
        return;
    }
    if (needs_no_table()) return widen_row(simd_, pixels, format_.channels, has_alpha, format_.width, texels);
    constexpr std::array by_channels{&MipReducer::convert_bytes<1>, &MipReducer::convert_bytes<2>,
                                     &MipReducer::convert_bytes<3>, &MipReducer::convert_bytes<4>};
    (this->*by_channels.at(format_.channels - 1))(pixels, texels);
}

template <int Channels>
void MipReducer::convert_bytes(const std::uint8_t* pixels, Texel* texels) const {
    const std::uint16_t* table = table_.data();
    const bool has_alpha = Channels % 2 == 0 && rules_.keeps_alpha;
    for (int x = 0, width = format_.width; x < width; ++x, pixels += Channels) {
        const auto value = [&](int at) -> std::uint64_t { return table[pixels[at]]; };
        const std::uint64_t alpha = has_alpha ? pixels[Channels - 1] * 257U : solid;
        const std::uint64_t color = Channels < 3 ? value(0) * 0x100010001 : value(0) | value(1) << 16 | value(2) << 32;
        texels[x] = std::bit_cast<Texel>(color | alpha << 48);
    }
}

template <int Channels>
void MipReducer::convert_and_halve(const std::uint8_t* lower, const std::uint8_t* upper, Texel* texels) const {
    const std::uint16_t* table = table_.data();
    const bool has_alpha = Channels % 2 == 0 && rules_.keeps_alpha;
    for (int x = 0, width = levels_[1].width; x < width; ++x) {
        const auto mean = [&](int at) -> std::uint64_t {
            return (table[lower[at]] + table[lower[at + Channels]] + table[upper[at]] + table[upper[at + Channels]] +
                    2U) /
                   4;
        };
        constexpr int a = Channels - 1, b = a + Channels;
        const std::uint64_t alpha = has_alpha ? ((lower[a] + lower[b] + upper[a] + upper[b]) * 257U + 2) / 4 : solid;
        const std::uint64_t color = Channels < 3 ? mean(0) * 0x100010001 : mean(0) | mean(1) << 16 | mean(2) << 32;
        texels[x] = std::bit_cast<Texel>(color | alpha << 48);
        lower += std::ptrdiff_t{2} * Channels;
        upper += std::ptrdiff_t{2} * Channels;
    }
}

void MipReducer::halve(Level& from, int y, Level& to) const {
    Texel* out = to.row(y);
    if (from.width % 2 == 0 && from.height % 2 == 0 && !rules_.weighs_by_alpha)
        return halve_rows(simd_, from.row(2 * y), from.row(2 * y + 1), to.width, out);
    const glm::vec3 up = box_weights(y, from.height);
    std::array<const Texel*, 3> rows{};
    for (int j = 0; j < 3; ++j) rows[j] = from.row(std::min(2 * y + j, from.height - 1));
    for (int x = 0; x < to.width; ++x) {
        const glm::vec3 across = box_weights(x, from.width);
        glm::vec4 sum(0), shown(0);
        for (int j = 0; j < 3 && up[j] > 0; ++j) {
            for (int i = 0; i < 3 && across[i] > 0; ++i) {
                const glm::vec4 texel = rows[j][std::min(2 * x + i, from.width - 1)];
                const glm::vec4 share = texel * (across[i] * up[j]);
                sum += share;
                shown += texel * share.a;
            }
        }
        out[x] = (rules_.weighs_by_alpha && sum.a > 0 ? glm::vec4(glm::vec3(shown) / sum.a, sum.a) : sum) + 0.5F;
    }
}

void MipReducer::pass_on(int level, int y) {
    Level& current = levels_[level];
    if (level >= finest_) sink_(level, y, {current.row(y), static_cast<std::size_t>(current.width)});
    // Rows arrive from the top, so an even one is the last that its row of the next level needs.
    if (level + 1 == std::ssize(levels_) || y % 2 == 1 || y / 2 >= levels_[level + 1].height) return;
    halve(current, y / 2, levels_[level + 1]);
    pass_on(level + 1, y / 2);
}

}  // namespace rastile::detail
