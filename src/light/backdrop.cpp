#include "light/backdrop.hpp"

#include <array>
#include <bit>
#include <utility>

#include "base/parallel.hpp"

namespace rastile::detail {
namespace {

void size_backdrop_level(Backdrop::Level& level, const glm::ivec2& size, const PixelRect& window) {
    level.size = size;
    level.window = window;
    level.texels.clear();
    level.texels.resize(std::size_t{1} * window.width * window.height);
}

/// A tent filter, which magnifies without the blocks that a box leaves.
glm::vec4 tent(const glm::vec4& a, const glm::vec4& b, const glm::vec4& c, const glm::vec4& d) {
    return (a + d) * 0.125F + (b + c) * 0.375F;
}

/// Texels at the window's edge are wrong unless that is the viewport's, but no glass shows those.
void halve_backdrop(const Backdrop::Level& from, Backdrop::Level& to) {
    const PixelRect& wide = from.window;
    const glm::ivec2 first(wide.x / 2, wide.y / 2),
        end = (glm::ivec2(wide.x + wide.width, wide.y + wide.height) + 1) / 2;
    size_backdrop_level(to, (from.size + 1) / 2, {first.x, first.y, end.x - first.x, end.y - first.y});
    parallel_for(to.window.height, 16, [&](std::size_t y) {
        const auto row = [&](int tap) {
            const int source = 2 * (first.y + static_cast<int>(y)) - 1 + tap - wide.y;
            return &from.texels[std::size_t{1} * std::clamp(source, 0, wide.height - 1) * wide.width];
        };
        const std::array rows{row(0), row(1), row(2), row(3)};
        const auto column = [&](int source) {
            const int x = std::clamp(source - wide.x, 0, wide.width - 1);
            return tent(rows[0][x], rows[1][x], rows[2][x], rows[3][x]);
        };
        glm::vec4 a = column(2 * first.x - 1), b = column(2 * first.x), *out = &to.texels[y * to.window.width];
        for (int x = first.x; x < end.x; ++x) {
            const glm::vec4 c = column(2 * x + 1), d = column(2 * x + 2);
            *out++ = tent(std::exchange(a, c), std::exchange(b, d), c, d);
        }
    });
}

}  // namespace

int Backdrop::level_count_for(const glm::ivec2& size) {
    return static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(size.x, size.y) - 1))) + 1;
}

Backdrop::Level& Backdrop::first_level(const glm::ivec2& size, const PixelRect& window) {
    level_count = level_count_for(size);
    levels.resize(std::max<std::size_t>(levels.size(), level_count));
    size_backdrop_level(levels.front(), size, window);
    return levels.front();
}

void Backdrop::reduce(int coarsest) {
    coarsest_made = coarsest;
    for (int level = 1; level <= coarsest; ++level) halve_backdrop(levels[level - 1], levels[level]);
}

}  // namespace rastile::detail
