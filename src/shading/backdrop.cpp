#include "shading/backdrop.hpp"

#include <array>

#include "base/buffer.hpp"
#include "base/parallel.hpp"

namespace rastile::detail {
namespace {

void size_backdrop_level(DataImage<float>& level, int width, int height) {
    level.width = width;
    level.height = height;
    level.channels = 4;
    resize_large(level.values, std::size_t{4} * width * height);
}

/// A tent filter, which magnifies without the blocks that a box leaves.
void halve_backdrop(const DataImage<float>& from, DataImage<float>& to) {
    constexpr std::array<float, 4> weights{0.125F, 0.375F, 0.375F, 0.125F};
    size_backdrop_level(to, (from.width + 1) / 2, (from.height + 1) / 2);
    parallel_for(to.height, 16, [&](std::size_t row) {
        for (int column = 0; column < to.width; ++column) {
            std::array<float, 4> sum{};
            for (int tap = 0; tap < 16; ++tap) {
                const std::size_t x = std::clamp(2 * column - 1 + tap % 4, 0, from.width - 1);
                const std::size_t y = std::clamp(2 * static_cast<int>(row) - 1 + tap / 4, 0, from.height - 1);
                const float* texel = &from.values[4 * (y * from.width + x)];
                for (int channel = 0; channel < 4; ++channel)
                    sum[channel] += texel[channel] * (weights[tap % 4] * weights[tap / 4]);
            }
            std::ranges::copy(sum, &to.values[4 * (row * to.width + column)]);
        }
    });
}

}  // namespace

DataImage<float>& Backdrop::first_level(int width, int height) {
    if (levels.empty()) levels.emplace_back();
    size_backdrop_level(levels.front(), width, height);
    return levels.front();
}

void Backdrop::reduce() {
    for (level_count = 1; std::max(levels[level_count - 1].width, levels[level_count - 1].height) > 1; ++level_count) {
        if (level_count == std::ssize(levels)) levels.emplace_back();
        halve_backdrop(levels[level_count - 1], levels[level_count]);
    }
}

}  // namespace rastile::detail
