// Blurs an environment by summing over the whole sky, not by sampling it, so that even a sun leaves no noise.
#include "light/environment/environment_maps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/environment/prefilter.cpp"
#include <hwy/foreach_target.h>

#include "light/environment/panorama-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr int block_side = 4, block_texels = block_side * block_side;

/// Texels that share one choice of patches.
struct Block {
    std::array<float, block_texels> x, y, z;
    glm::vec3 centre{0};
    float radius = 0;

    Block(int size, int left, int top) {
        for (int i = 0; i < block_texels; ++i) {
            const glm::ivec2 texel = glm::min(glm::ivec2(left + i % block_side, top + i / block_side), size);
            const glm::vec2 flat = glm::vec2(2 * texel - size) / static_cast<float>(size);
            const float up = 1 - std::abs(flat.x) - std::abs(flat.y), fold = std::max(-up, 0.0F);
            glm::vec3 direction(flat.x - std::copysign(fold, flat.x), up, flat.y - std::copysign(fold, flat.y));
            direction /= glm::length(direction);
            std::tie(x[i], y[i], z[i]) = std::tie(direction.x, direction.y, direction.z);
            centre += direction;
        }
        centre /= glm::length(centre);
        for (int i = 0; i < block_texels; ++i)
            radius = std::max(radius, glm::length(glm::vec3(x[i], y[i], z[i]) - centre));
    }
};

/// Chooses patches that are small beside the lobe, or beside their distance from it.
class PatchChooser {
public:
    PatchChooser(const RadianceTree& tree, float alpha)
        : tree_(tree), lobe_(std::min(lobe_per_alpha * alpha, widest_lobe)) {}

    const std::vector<const Patch*>& choose(const Block& block) {
        chosen_.clear();
        visit(block, tree_.levels.size() - 1, 0, 0);
        return chosen_;
    }

private:
    // In radians. Only a narrow lobe has a tail so flat that patches in it may be large.
    static constexpr float lobe_per_alpha = 1.3F, widest_lobe = 0.4F, widest_narrow_lobe = 0.2F;
    // In sides of the patch.
    static constexpr float horizon_margin = 1.5F, far_distance = 1.9F;

    // NOLINTNEXTLINE(misc-no-recursion): as deep as the tree
    void visit(const Block& block, std::size_t depth, int x, int y) {
        const RadianceTree::Level& level = tree_.levels[depth];
        if (x >= level.width || y >= level.height) return;
        const Patch& patch = level.patches[y * level.width + x];
        const float cosine = glm::dot(patch.direction, block.centre), size = level.patch_size;
        if (cosine < -(block.radius + horizon_margin * size)) return;
        const float clearance = block.radius + far_distance * size, squared_distance = 2 - 2 * cosine;
        const bool is_far = lobe_ < widest_narrow_lobe && squared_distance > clearance * clearance;
        if (depth == 0 || size <= lobe_ / 2 || is_far) return chosen_.push_back(&patch);
        for (int child = 0; child < 4; ++child) visit(block, depth - 1, 2 * x + child % 2, 2 * y + child / 2);
    }

    const RadianceTree& tree_;
    float lobe_;
    std::vector<const Patch*> chosen_;
};

/// The mean radiance under GGX's D(h) × n·l, for a view along the normal.
HWY_INLINE Float3 convolve(const std::vector<const Patch*>& patches, const Float3& normal, float alpha) {
    const float slope = (alpha * alpha - 1) / 2;
    Float3 flux(glm::vec3(0));
    Float solid_angle = 0.0F;
    for (const Patch* patch : patches) {
        const Float cosine = within(dot(normal, patch->direction), 0.0F, 1.0F);
        const Float spread = (cosine - 1.0F) * slope + alpha * alpha, weight = cosine / (spread * spread);
        flux = flux + Float3(patch->flux) * weight;
        solid_angle += weight * patch->solid_angle;
    }
    return flux * (1.0F / at_least(solid_angle, 1e-20F));
}

/// The bits of the float that brings the channels within 16 bits, rounded up to its upper half.
HWY_INLINE Int shared_scale(const Float3& color) {
    constexpr int lowest_kept_bit = 0x10000;
    return (as_bits(at_least(largest(color), 1e-20F) / 65535.0F) + lowest_kept_bit) & -lowest_kept_bit;
}

}  // namespace

void prefilter(const Panorama& panorama, const RadianceTree* tree, int part, const PrefilteredMap& map,
               PrefilteredMap::Texel* texels) {
    const float alpha = map.roughness * map.roughness;
    std::optional<PatchChooser> chooser;
    if (tree != nullptr) chooser.emplace(*tree, alpha);
    const int side = map.size + 1, across = (side + block_side - 1) / block_side, blocks = across * across;
    for (int index = blocks * part / SharedWork::part_count; index < blocks * (part + 1) / SharedWork::part_count;
         ++index) {
        const int left = index % across * block_side, top = index / across * block_side;
        const Block block(map.size, left, top);
        const std::vector<const Patch*>* patches = chooser ? &chooser->choose(block) : nullptr;
        std::array<std::int32_t, block_texels> red_green, blue_scale;
        for (int i = 0; i < block_texels; i += lanes) {
            const Float3 direction(load(&block.x[i]), load(&block.y[i]), load(&block.z[i]));
            const Float3 color =
                patches != nullptr ? convolve(*patches, direction, alpha) : sample_panorama(panorama, direction);
            const Int scale = shared_scale(color);
            const auto level = [&](Float channel) HWY_ATTR { return round_small(channel / as_float(scale)); };
            store(level(color.x) | shift_left<16>(level(color.y)), &red_green[i]);
            store(level(color.z) | scale, &blue_scale[i]);
        }
        for (int i = 0; i < block_texels; ++i) {
            const int x = left + i % block_side, y = top + i / block_side;
            if (x < side && y < side) texels[y * side + x] = {red_green[i], blue_scale[i]};
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void prefilter(Simd simd, const Panorama& panorama, const RadianceTree* tree, int part, const PrefilteredMap& map,
               PrefilteredMap::Texel* texels) {
    RASTILE_KERNEL(simd, prefilter)(panorama, tree, part, map, texels);
}

}  // namespace rastile::detail
#endif
