#include "raster/sample_pattern.hpp"

#include <algorithm>
#include <initializer_list>

#include "base/fail.hpp"

namespace rastile::detail {
namespace {

constexpr SamplePattern from_sixteenths(std::initializer_list<std::pair<int, int>> positions) {
    SamplePattern pattern{.count = 0};
    for (const auto& position : positions) {
        const int x = pattern.x[pattern.count] = position.first * subpixel_steps / 16;
        const int y = pattern.y[pattern.count] = position.second * subpixel_steps / 16;
        pattern.margin = std::min({pattern.margin, x, y, subpixel_steps - x, subpixel_steps - y});
        ++pattern.count;
    }
    return pattern;
}

constexpr SamplePattern one = from_sixteenths({{8, 8}});
constexpr SamplePattern four = from_sixteenths({{6, 2}, {14, 6}, {2, 10}, {10, 14}});
constexpr SamplePattern eight = from_sixteenths({{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}});

}  // namespace

const SamplePattern& SamplePattern::standard(int samples) {
    if (samples != 1 && samples != 4 && samples != 8) fail("samples must be 1, 4 or 8, not {}", samples);
    return samples == 1 ? one : samples == 4 ? four : eight;
}

}  // namespace rastile::detail
