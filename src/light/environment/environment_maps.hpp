#pragma once

#include "base/lazy.hpp"
#include "base/parallel.hpp"
#include "light/environment/sky_rays.hpp"
#include "rastile/simd.hpp"

namespace rastile::detail {

/// An environment as a surface of one roughness reflects it: the first half of the split sum (Karis 2013).
///
/// It is an octahedral map of `size` cells a side, with a texel on each of their corners. Texels on a seam then
/// stand for the same direction, and blending needs no border.
struct PrefilteredMap {
    /// Three 16-bit channels, and the upper half of the float that scales them.
    struct Texel {
        std::int32_t red_green, blue_scale;
    };

    int size = 0;
    float roughness = 0;
    std::span<const Texel> texels;
};

/// Fills in one of `SharedWork::part_count` parts of a map. With no tree, it takes the panorama as it is.
void prefilter(Simd simd, const Panorama& panorama, const RadianceTree* tree, int part, const PrefilteredMap& map,
               PrefilteredMap::Texel* texels);

/// What frames prepare from an environment. Each piece is made when a frame first needs it, by any thread.
class EnvironmentMaps {
public:
    /// The last is for a roughness of 1, whose lobe is the cosine: it is also the irradiance over π.
    static constexpr int level_count = 8;
    /// Level n is for the roughness t × (this + (1 − this) × t), where t = n / (`level_count` − 1).
    static constexpr float first_slope = 0.6F;

    explicit EnvironmentMaps(Panorama panorama);
    /// For one that `paint` makes at a given width. `baked` has the texels of all its levels, or is null.
    EnvironmentMaps(Panorama (*paint)(int), const std::uint64_t* baked);

    const Panorama& panorama() const { return panorama(Detail::fine); }
    const PrefilteredMap& level(Simd simd, int index) const {
        if (!is_baked_ && !levels_[index].work.is_done()) build_level(simd, index);
        return levels_[index].map;
    }
    /// For a thread that would otherwise wait. Rough levels come first, since every picture needs some.
    void prepare_while(Simd simd, FunctionRef<bool()> has_time) const;
    const std::vector<SkyLight>& lights() const;
    /// Far fewer of them.
    const std::vector<SkyLight>& broad_lights() const;
    const SkyRays& rays() const;

private:
    enum Detail { coarse, medium, fine };
    struct Level {
        PrefilteredMap map;
        Buffer<PrefilteredMap::Texel> texels;
        LazyMember<bool> allocation;
        SharedWork work;
    };

    void size_levels(int sharpest_size);
    const Panorama& panorama(Detail detail) const;
    const RadianceTree& tree(Detail detail) const;
    void build_part(Simd simd, int index, int part) const;
    void build_level(Simd simd, int index) const;

    Panorama given_;
    Panorama (*paint_)(int) = nullptr;
    bool is_baked_ = false;
    std::array<LazyMember<Panorama>, 3> painted_;
    std::array<LazyMember<RadianceTree>, 3> trees_;
    LazyMember<std::vector<SkyLight>> lights_, broad_lights_;
    LazyMember<SkyRays> rays_;
    mutable std::array<Level, level_count> levels_;
};

}  // namespace rastile::detail
