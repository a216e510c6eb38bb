#include "light/shadow_map.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("a shadow map in patches keeps its depths, and stores only those that lie in no plane") {
    using detail::ShadowPatch;
    constexpr int size = 128, across = size / ShadowPatch::side;
    std::vector<float> depths;
    for (int y = 0; y < size; ++y) {
        for (int x = 0; x < size; ++x) depths.push_back(0.3F + 0.001F * static_cast<float>(x - 2 * y));
    }
    // In the middle of a patch, and where a filter of the one before it reaches too.
    depths[50 * size + 50] = depths[10 * size + 97] = 0.9F;
    detail::ShadowMap map;
    map.size = size, map.texel_step = {.base = 0.002F, .per_depth = 0};
    map.keep_as_patches(depths.data());
    CHECK(map.depth.size() == (1 + 3) * ShadowPatch::stored_side * ShadowPatch::stored_side);
    double worst = 0;
    for (int index = 0; index < across * across; ++index) {
        const ShadowPatch& patch = map.patches[index];
        const int left = index % across * ShadowPatch::side, top = index / across * ShadowPatch::side;
        for (int y = 0; y < std::min(ShadowPatch::stored_side, size - top); ++y) {
            for (int x = 0; x < std::min(ShadowPatch::stored_side, size - left); ++x) {
                const double kept = patch.base + double{patch.per_x} * x + double{patch.per_y} * y +
                                    map.depth[patch.first + y * ShadowPatch::stored_side + x];
                worst = std::max(worst, gap(kept, depths[(top + y) * size + left + x]));
            }
        }
    }
    CHECK(worst < 2e-6);
}

}  // namespace rastile::test
