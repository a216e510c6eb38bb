#include "texture/alpha_profile.hpp"

#include <algorithm>
#include <atomic>
#include <span>

namespace rastile::detail {
namespace {

/// Anti-aliased outlines leave only thin bands of partial alpha. Glass and smoke leave areas of it.
bool is_graded(const Pixels& alpha) {
    const int width = alpha.format.width, height = alpha.format.height;
    const auto is_partial = [&](int x, int y) {
        const int value = alpha.row(std::clamp(y, 0, height - 1))[std::clamp(x, 0, width - 1)];
        return value > 8 && value < 247;
    };
    std::atomic<std::size_t> visible = 0, partial = 0, amid_partial = 0;
    parallel_for(height, 64, [&](std::size_t index) {
        const int y = static_cast<int>(index);
        const std::uint8_t* row = alpha.row(y);
        std::size_t row_visible = 0, row_partial = 0, row_amid = 0;
        for (int x = 0; x < width; ++x) {
            row_visible += row[x] > 8;
            if (row[x] <= 8 || row[x] >= 247) continue;
            ++row_partial;
            row_amid += is_partial(x - 2, y) && is_partial(x + 2, y) && is_partial(x, y - 2) && is_partial(x, y + 2);
        }
        visible += row_visible;
        partial += row_partial;
        amid_partial += row_amid;
    });
    return amid_partial * 20 > visible || partial * 4 >= alpha.format.pixel_count();
}

double solid_share(const Pixels& alpha) {
    const auto solid = std::ranges::count_if(alpha.bytes, [](std::uint8_t value) { return value >= 128; });
    return static_cast<double>(solid) / static_cast<double>(alpha.bytes.size());
}

Pixels halved(const Pixels& alpha) {
    const int width = alpha.format.width, height = alpha.format.height;
    Pixels half({std::max(width / 2, 1), std::max(height / 2, 1), 1});
    const int right = width > 1 ? 1 : 0;
    for (int y = 0; y < half.format.height; ++y) {
        const std::uint8_t *upper = alpha.row(2 * y), *lower = alpha.row(std::min(2 * y + 1, height - 1));
        std::uint8_t* out = half.row(y);
        for (int x = 0, end = half.format.width; x < end; ++x, upper += 2, lower += 2)
            out[x] = static_cast<std::uint8_t>((upper[0] + upper[right] + lower[0] + lower[right] + 2) / 4);
    }
    return half;
}

/// A fence or a net runs out through all four sides. A leaf does not.
bool is_a_pattern(const Pixels& alpha) {
    const int last_x = alpha.format.width - 1, last_y = alpha.format.height - 1;
    bool joins_across = false, joins_down = false;
    for (int y = 0; y <= last_y; ++y) joins_across |= alpha.row(y)[0] >= 128 || alpha.row(y)[last_x] >= 128;
    for (int x = 0; x <= last_x; ++x) joins_down |= alpha.row(0)[x] >= 128 || alpha.row(last_y)[x] >= 128;
    return joins_across && joins_down;
}

std::optional<int> find_thin_level(Pixels alpha) {
    // Any single shape dissolves in the last few levels, and that does not make it thin.
    const int least_side = is_a_pattern(alpha) ? 1 : 8;
    const double share = solid_share(alpha);
    const double allowed = std::max(std::min(share, 1 - share) * 0.2, 0.005);
    for (int level = 1; std::max(alpha.format.width, alpha.format.height) >= 2 * least_side; ++level) {
        alpha = halved(alpha);
        if (std::abs(solid_share(alpha) - share) > allowed) return level;
    }
    return std::nullopt;
}

}  // namespace

void AlphaSurvey::add_row(int y, const std::uint8_t* row) {
    if (!format_.has_alpha()) return;
    // The last byte of a pixel is its alpha, or the high half of it.
    const std::size_t step = format_.row_bytes() / format_.width, width = format_.width;
    const std::uint8_t* alpha = row + step - 1;
    std::uint8_t least = least_;
    if (step == 4) {
        for (std::size_t x = 0; x < width; ++x) least = std::min(least, alpha[4 * x]);  // a fixed step vectorises
    } else {
        for (std::size_t x = 0; x < width; ++x) least = std::min(least, alpha[step * x]);
    }
    if ((least_ = least) == 255) return;
    if (plane_.bytes.empty()) {
        plane_ = Pixels({format_.width, format_.height, 1});
        std::fill(plane_.row(0), plane_.row(y), 255);
    }
    std::uint8_t* out = plane_.row(y);
    for (std::size_t x = 0; x < width; ++x) out[x] = alpha[step * x];
}

AlphaProfile AlphaSurvey::finish() {
    if (least_ == 255) return {};
    AlphaProfile profile{least_, is_graded(plane_)};
    if (profile.has_holes() && !profile.is_graded) profile.thin_level = find_thin_level(std::move(plane_));
    return profile;
}

}  // namespace rastile::detail
