#include "light/environment/environment_maps.hpp"

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "light/environment/studio.hpp"
#include "light/environment/tent.hpp"
#include "mesh/linear_material.hpp"
#include "rastile/environment.hpp"

namespace rastile {
namespace detail {
namespace {

struct Widths {
    int painted, tree;
};
/// By `Detail`.
constexpr std::array<Widths, 3> widths{{{128, 64}, {256, 256}, {512, 512}}};
constexpr std::size_t sky_light_count = 160, broad_light_count = 48;
/// Far above the sun, and far below where sums could overflow.
constexpr float brightest_radiance = 1e9F;

std::size_t texel_count(const PrefilteredMap& map) { return std::size_t{1} * (map.size + 1) * (map.size + 1); }

}  // namespace

EnvironmentMaps::EnvironmentMaps(Panorama panorama) : given_(std::move(panorama)) {
    size_levels(std::clamp(given_.width / 2, 64, 1024));
}

EnvironmentMaps::EnvironmentMaps(Panorama (*paint)(int), const std::uint64_t* baked)
    : paint_(paint), is_baked_(baked != nullptr) {
    size_levels(widths[fine].painted / 2 - 1);
    for (Level& level : is_baked_ ? std::span(levels_) : std::span<Level>()) {
        level.map.texels = {reinterpret_cast<const PrefilteredMap::Texel*>(baked), texel_count(level.map)};
        baked += texel_count(level.map);
    }
}

void EnvironmentMaps::size_levels(int sharpest_size) {
    const std::array<int, level_count> sizes{sharpest_size, 255, 127, 63, 47, 31, 31, 31};
    for (int index = 0; index < level_count; ++index) {
        PrefilteredMap& map = levels_[index].map;
        const float t = static_cast<float>(index) / (level_count - 1);
        map.roughness = t * (first_slope + (1 - first_slope) * t);
        map.size = std::min(sizes[index], sharpest_size);
    }
}

const Panorama& EnvironmentMaps::panorama(Detail detail) const {
    return paint_ == nullptr ? given_ : painted_[detail].get([&] { return paint_(widths[detail].painted); });
}

const RadianceTree& EnvironmentMaps::tree(Detail detail) const {
    return trees_[detail].get([&] { return RadianceTree(panorama(detail), widths[detail].tree); });
}

void EnvironmentMaps::build_part(Simd simd, int index, int part) const {
    PrefilteredMap& map = levels_[index].map;
    const Detail detail = index <= 1 ? fine : index <= 3 ? medium : coarse;
    const Panorama& source = panorama(detail);
    // A lobe that is narrower than the picture's texels, or than a painted one's soft edges, has nothing to blur.
    const bool blurs =
        map.roughness * map.roughness * static_cast<float>(source.height) > 1 && (paint_ == nullptr || detail != fine);
    const RadianceTree* patches = blurs || index + 1 == level_count ? &tree(detail) : nullptr;
    levels_[index].allocation.get([&] {
        levels_[index].texels.resize(texel_count(map));
        map.texels = levels_[index].texels;
        return true;
    });
    prefilter(simd, source, patches, part, map, levels_[index].texels.data());
}

void EnvironmentMaps::build_level(Simd simd, int index) const {
    levels_[index].work.finish([&](int part) { build_part(simd, index, part); });
}

void EnvironmentMaps::prepare_while(Simd simd, FunctionRef<bool()> has_time) const {
    for (int index = level_count - 1; index >= 0 && !is_baked_; --index) {
        for (int part = 0; part < SharedWork::part_count && !levels_[index].work.is_done(); ++part) {
            if (!has_time()) return;
            levels_[index].work.do_part(part, /*waits=*/false, [&](int own) { build_part(simd, index, own); });
        }
    }
}

const std::vector<SkyLight>& EnvironmentMaps::lights() const {
    return lights_.get([&] { return divide_sky(tree(medium).levels.front(), sky_light_count); });
}

const std::vector<SkyLight>& EnvironmentMaps::broad_lights() const {
    return broad_lights_.get([&] { return divide_sky(tree(coarse).levels.front(), broad_light_count); });
}

const SkyRays& EnvironmentMaps::rays() const {
    return rays_.get([&] { return SkyRays(tree(medium).levels.front()); });
}

}  // namespace detail

using namespace detail;

Environment::Environment(DataImage<float> radiance) {
    const StandardFloats floats;
    const std::size_t size = std::size_t{1} * radiance.width * radiance.height * radiance.channels;
    if (radiance.width < 1 || radiance.height < 1 || (radiance.channels != 3 && radiance.channels != 4) ||
        size != radiance.values.size() || size > std::numeric_limits<std::int32_t>::max())
        fail("an environment needs 3 or 4 values for each of its pixels, and fewer than 2^31 in all");
    for (float& value : radiance.values) value = within(value, 0, brightest_radiance);
    maps_ = std::make_shared<const EnvironmentMaps>(std::move(radiance));
}

Environment Environment::studio() {
    static constinit Lazy<Environment> once;
    return once.get([] {
        const StandardFloats floats;
        Environment studio;
        studio.maps_ = std::make_shared<const EnvironmentMaps>(paint_studio, baked_studio());
        return studio;
    });
}

Environment Environment::tent() {
    static constinit Lazy<Environment> once;
    return once.get([] {
        const StandardFloats floats;
        return Environment(paint_tent());
    });
}

Environment Environment::white() {
    static constinit Lazy<Environment> once;
    return once.get([] { return Environment({1, 1, 3, {1, 1, 1}}); });
}

}  // namespace rastile
