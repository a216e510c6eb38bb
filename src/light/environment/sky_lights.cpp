#include "light/environment/sky_lights.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

struct Region {
    std::span<Patch> patches;
    SkyLight light{};
    glm::dvec3 centre{0}, longest_axis{0};
    double unevenness = 0;
};

Region measure_region(std::span<Patch> patches) {
    Region region{patches};
    glm::dvec3 flux(0);
    double weight = 0, solid_angle = 0;
    for (const Patch& patch : patches) {
        region.centre += glm::dvec3(patch.direction * patch.weight);
        flux += patch.flux;
        weight += patch.weight;
        solid_angle += patch.solid_angle;
    }
    region.centre /= weight;
    std::array<glm::dvec3, 3> covariance{};
    for (const Patch& patch : patches) {
        const glm::dvec3 offset = glm::dvec3(patch.direction) - region.centre;
        for (int axis = 0; axis < 3; ++axis) covariance[axis] += offset * (offset[axis] * patch.weight / weight);
    }
    glm::dvec3& axis = region.longest_axis = {0.67, 0.53, 0.52};
    for (int step = 0; step < 6; ++step)
        axis = unit_or_zero(covariance[0] * axis.x + covariance[1] * axis.y + covariance[2] * axis.z);
    const double spread = std::sqrt(covariance[0].x + covariance[1].y + covariance[2].z);
    region.light = {unit_or_zero(region.centre), flux, static_cast<float>(solid_angle), static_cast<float>(spread)};
    region.unevenness = patches.size() > 1 ? weight * spread : 0;
    return region;
}

}  // namespace

std::vector<SkyLight> divide_sky(const RadianceTree::Level& sky, std::size_t count) {
    std::vector<Patch> patches(sky.patches.begin(), sky.patches.end());
    std::vector<Region> regions{measure_region(patches)};
    while (regions.size() < count) {
        Region& worst = *std::ranges::max_element(regions, {}, &Region::unevenness);
        if (worst.unevenness == 0) break;
        const std::span all = worst.patches;
        const auto is_first = [&](const Patch& patch) {
            return glm::dot(glm::dvec3(patch.direction) - worst.centre, worst.longest_axis) < 0;
        };
        const auto cut =
            static_cast<std::size_t>(std::stable_partition(all.begin(), all.end(), is_first) - all.begin());
        if (cut == 0 || cut == all.size()) {
            worst.unevenness = 0;
            continue;
        }
        worst = measure_region(all.first(cut));
        regions.push_back(measure_region(all.subspan(cut)));
    }
    std::vector<SkyLight> lights(regions.size());
    std::ranges::transform(regions, lights.begin(), &Region::light);
    return lights;
}

SkyLight main_light(std::span<const SkyLight> lights) {
    constexpr float group_cosine = 0.8F;
    SkyLight best{.direction = {0, 1, 0}, .flux = glm::vec3(0), .solid_angle = 0, .spread = 0};
    float best_score = 0;
    for (const SkyLight& centre : lights) {
        glm::vec3 flux(0), toward(0);
        for (const SkyLight& light : lights) {
            if (glm::dot(light.direction, centre.direction) < group_cosine) continue;
            flux += light.flux;
            toward += light.direction * (light.flux.r + light.flux.g + light.flux.b);
        }
        const float total = flux.r + flux.g + flux.b, score = total * (1 + centre.direction.y);
        if (!(score > best_score)) continue;
        best_score = score;
        const float focus = glm::length(toward / total);
        best = {unit_or_zero(toward), flux, 0, std::sqrt(std::max(1 - focus * focus, 0.0F))};
    }
    return best;
}

}  // namespace rastile::detail
