#include "rastile/texture.hpp"

#include <algorithm>
#include <atomic>
#include <glm/vec4.hpp>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "base/srgb.hpp"
#include "base/standard_floats.hpp"
#include "scene/mip_chain.hpp"

namespace rastile {
namespace detail {
namespace {

/// One level's texels, by column and row. −1 and the level's size address the border.
class LevelView {
public:
    LevelView(MipChain& chain, std::size_t index)
        : width(static_cast<int>(chain.levels[index].width)),
          height(static_cast<int>(chain.levels[index].height)),
          stride_(chain.levels[index].stride),
          origin_(&chain.texels[chain.levels[index].first + stride_ + 1]) {}

    Texel* row(int y) const { return origin_ + y * stride_; }

    /// Calls `fill_row(y, texels)` for every row, and then wraps the border.
    template <class FillRow>
    void fill(const FillRow& fill_row) const {
        parallel_for(height, 1 + 32768 / width, [&](std::size_t y) {
            Texel* texels = row(static_cast<int>(y));
            fill_row(static_cast<int>(y), texels);
            texels[-1] = texels[width - 1];
            texels[width] = texels[0];
        });
        std::copy_n(row(height - 1) - 1, width + 2, row(-1) - 1);
        std::copy_n(row(0) - 1, width + 2, row(height) - 1);
    }

    const int width, height;

private:
    std::ptrdiff_t stride_;
    Texel* origin_;
};

void lay_out_levels(int width, int height, MipChain& chain) {
    std::int32_t size = 0;
    for (;; width = std::max(width / 2, 1), height = std::max(height / 2, 1)) {
        chain.levels.push_back({static_cast<float>(width), static_cast<float>(height), size, width + 2});
        size += (width + 2) * (height + 2);
        if (width == 1 && height == 1) break;
    }
    chain.texels.resize(size);
}

void decode(const Image& image, ColorSpace space, const LevelView& level) {
    const auto widen = [](int byte) { return static_cast<std::uint16_t>(byte * 257); };
    std::array<std::uint16_t, 256> table = srgb_tables().decode;
    if (space == ColorSpace::linear) {
        for (int byte = 0; byte < 256; ++byte) table[byte] = widen(byte);
    }
    level.fill([&](int y, Texel* texels) {
        const std::uint8_t* in = &image.pixels[std::size_t{4} * image.width * (image.height - 1 - y)];
        for (int x = 0; x < level.width; ++x, in += 4)
            texels[x] = {table[in[0]], table[in[1]], table[in[2]], widen(in[3])};
    });
}

/// The shares of three neighbours in output texel `index`. Halving an odd size takes a part of the third.
glm::vec3 box_weights(int index, int size) {
    if (size % 2 == 0 || size == 1) return {0.5F, 0.5F, 0};
    const int half = size / 2;
    return glm::vec3(half - index, half, index + 1) / static_cast<float>(size);
}

/// Texel (`x`, `y`) of the level below `from`, at any size. With `by_alpha`, a colour counts as much as it shows.
Texel box_filter(const LevelView& from, int x, int y, bool by_alpha) {
    const glm::vec3 across = box_weights(x, from.width), up = box_weights(y, from.height);
    glm::vec4 sum(0);
    glm::vec3 shown(0);
    for (int j = 0; j < 3 && up[j] > 0; ++j) {
        for (int i = 0; i < 3 && across[i] > 0; ++i) {
            const glm::vec4 texel = from.row(2 * y + j)[2 * x + i], share = texel * (across[i] * up[j]);
            sum += share;
            shown += glm::vec3(texel) * share.a;
        }
    }
    return (by_alpha && sum.a > 0 ? glm::vec4(shown / sum.a, sum.a) : sum) + 0.5F;
}

void halve(const LevelView& from, const LevelView& to, bool by_alpha) {
    const bool even = from.width % 2 == 0 && from.height % 2 == 0;
    to.fill([&](int y, Texel* texels) {
        const Texel* lower = from.row(2 * y);
        const Texel* upper = from.row(2 * y + 1);
        for (int x = 0; x < to.width; ++x, lower += 2, upper += 2) {
            if (even && !by_alpha) {
                texels[x] =
                    (glm::uvec4(lower[0]) + glm::uvec4(lower[1]) + glm::uvec4(upper[0]) + glm::uvec4(upper[1]) + 2U) /
                    4U;
            } else {
                texels[x] = box_filter(from, x, y, by_alpha);
            }
        }
    });
}

/// Editors save black or white under zero alpha, which filtering would smear into a fringe. Such texels take the
/// colour of the visible ones nearby, which the coarser level has gathered.
void fill_holes(const LevelView& level, const LevelView& coarser) {
    level.fill([&](int y, Texel* texels) {
        const Texel* parents = coarser.row(std::min(y / 2, coarser.height - 1));
        for (int x = 0; x < level.width; ++x) {
            if (texels[x].a == 0) texels[x] = {glm::u16vec3(parents[std::min(x / 2, coarser.width - 1)]), 0};
        }
    });
}

/// Anti-aliased outlines leave only thin bands of partial alpha. Glass and smoke leave areas of it.
void classify_alpha(const Image& image, MipChain& chain) {
    const auto alpha = [&](int x, int y) { return image.pixels[(std::size_t{1} * y * image.width + x) * 4 + 3]; };
    const auto is_partial = [&](int x, int y) {
        const int value = alpha(std::clamp(x, 0, image.width - 1), std::clamp(y, 0, image.height - 1));
        return value > 8 && value < 247;
    };
    std::atomic<std::size_t> visible = 0, partial = 0, amid_partial = 0, holes = 0;
    parallel_for(image.height, 64, [&](std::size_t row) {
        const int y = static_cast<int>(row);
        std::size_t row_visible = 0, row_partial = 0, row_amid = 0, row_holes = 0;
        for (int x = 0; x < image.width; ++x) {
            row_visible += alpha(x, y) > 8;
            if (alpha(x, y) == 255) continue;
            row_holes += alpha(x, y) < 128;
            if (!is_partial(x, y)) continue;
            ++row_partial;
            row_amid += is_partial(x - 2, y) && is_partial(x + 2, y) && is_partial(x, y - 2) && is_partial(x, y + 2);
        }
        visible += row_visible, partial += row_partial, amid_partial += row_amid, holes += row_holes;
    });
    chain.has_holes = holes > 0;
    chain.has_graded_alpha = amid_partial * 20 > visible || partial * 4 >= image.pixels.size() / 4;
}

}  // namespace
}  // namespace detail

Texture::Texture(const Image& image, ColorSpace space) {
    const StandardFloats floats;
    using namespace detail;
    check_pixels(image, "the texture");
    auto chain = std::make_shared<MipChain>();
    lay_out_levels(image.width, image.height, *chain);
    decode(image, space, {*chain, 0});
    classify_alpha(image, *chain);
    const bool hides_colors = space == ColorSpace::srgb && chain->has_holes;
    for (std::size_t level = 1; level < chain->levels.size(); ++level)
        halve({*chain, level - 1}, {*chain, level}, hides_colors);
    for (std::size_t level = chain->levels.size() - 1; hides_colors && level > 0; --level)
        fill_holes({*chain, level - 1}, {*chain, level});
    levels_ = std::move(chain);
}

}  // namespace rastile
