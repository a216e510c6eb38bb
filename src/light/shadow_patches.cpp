// A point light's six maps would take 24 MB, nearly all of it for empty space and flat walls. So they are kept as
// square patches, and one that is a plane is kept as three numbers.
#include "base/parallel.hpp"
#include "light/shadow_map.hpp"

namespace rastile::detail {
namespace {

/// A patch's texels, with those that a filter reads past its far edges.
struct Window {
    Window(const float* depths, int size, std::size_t patch) : stride(size) {
        const int across = size / ShadowPatch::side, x = static_cast<int>(patch) % across * ShadowPatch::side,
                  y = static_cast<int>(patch) / across * ShadowPatch::side;
        first = depths + y * stride + x;
        width = std::min(ShadowPatch::stored_side, size - x), height = std::min(ShadowPatch::stored_side, size - y);
    }
    const float* row(int y) const { return first + y * stride; }

    const float* first;
    std::ptrdiff_t stride;
    int width, height;
};

std::optional<ShadowPatch> plane_through(const Window& window, const DepthStep& texel_step) {
    // Far less than the bias of a whole texel's step, and about what the rasterizer's own rounding comes to.
    constexpr float share_of_a_step = 1.0F / 1024;
    const float base = *window.first,
                tolerance = std::abs(base * texel_step.per_depth + texel_step.base) * share_of_a_step;
    const ShadowPatch plane{.base = base,
                            .per_x = (window.row(0)[window.width - 1] - base) / static_cast<float>(window.width - 1),
                            .per_y = (*window.row(window.height - 1) - base) / static_cast<float>(window.height - 1)};
    for (int y = 0; y < window.height; ++y) {
        const float *row = window.row(y), start = base + plane.per_y * static_cast<float>(y);
        int misses = 0;
        for (int x = 0; x < window.width; ++x)
            misses += std::abs(start + plane.per_x * static_cast<float>(x) - row[x]) <= tolerance ? 0 : 1;
        if (misses > 0) return std::nullopt;
    }
    return plane;
}

}  // namespace

void ShadowMap::keep_as_patches(const float* depths) {
    constexpr std::int32_t stored_texels = ShadowPatch::stored_side * ShadowPatch::stored_side, not_placed = -1;
    const std::size_t across = size / ShadowPatch::side;
    patches.resize(across * across);
    parallel_for(patches.size(), across, [&](std::size_t index) {
        patches[index] = plane_through({depths, size, index}, texel_step).value_or(ShadowPatch{.first = not_placed});
    });
    std::int32_t used = stored_texels;
    for (ShadowPatch& patch : patches) {
        if (patch.first == not_placed) patch.first = std::exchange(used, used + stored_texels);
    }
    depth.resize(used);
    std::fill_n(depth.begin(), stored_texels, 0);
    parallel_for(patches.size(), across, [&](std::size_t index) {
        const Window window(depths, size, index);
        for (int y = 0; patches[index].first != 0 && y < window.height; ++y)
            std::copy_n(window.row(y), window.width, &depth[patches[index].first + y * ShadowPatch::stored_side]);
    });
}

}  // namespace rastile::detail
