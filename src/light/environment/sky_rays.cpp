#include "light/environment/sky_rays.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

constexpr int sky_grid_side = 128;

/// The place of a step along Hilbert's curve through a square, from its top left corner to its top right one.
glm::ivec2 hilbert_place(int step) {
    glm::ivec2 place(0);
    for (int side = 1; side < sky_grid_side; side *= 2, step /= 4) {
        const int right = step / 2 % 2, down = (step ^ right) % 2;
        if (down == 0) place = right == 1 ? side - 1 - glm::ivec2(place.y, place.x) : glm::ivec2(place.y, place.x);
        place += side * glm::ivec2(right, down);
    }
    return place;
}

/// The sky as small patches, in an order that keeps any run of them together.
std::vector<Patch> patches_along_curve(const RadianceTree::Level& sky) {
    const PanoramaDirections directions(2 * sky_grid_side, sky_grid_side);
    std::vector<Patch> patches(std::size_t{2} * sky_grid_side * sky_grid_side);
    for (std::size_t step = 0; step < patches.size() / 2; ++step) {
        const glm::ivec2 place = hilbert_place(static_cast<int>(step));
        for (const int half : {0, 1}) {
            const int x = place.x + half * sky_grid_side, y = place.y;
            const Patch& given =
                sky.patches[y * sky.height / sky_grid_side * sky.width + x * sky.width / (2 * sky_grid_side)];
            patches[half * patches.size() / 2 + step] = {
                .direction = directions.at(x, y),
                .solid_angle = directions.solid_angle(y),
                .flux = given.flux * (directions.solid_angle(y) / given.solid_angle)};
        }
    }
    return patches;
}

double total_light(const std::vector<Patch>& patches) {
    double sum = 0;
    for (const Patch& patch : patches) sum += luminance(patch.flux);
    return sum;
}

/// Adds up light from nearly one direction.
class LightSum {
public:
    void add(const glm::vec3& direction, const glm::vec3& flux, float solid_angle, double weight) {
        direction_ += glm::dvec3(direction) * weight;
        flux_ += flux;
        solid_angle_ += solid_angle;
    }
    SkyLight light(double scale) const {
        const auto solid_angle = static_cast<float>(solid_angle_ * scale);
        return {.direction = unit_or_zero(direction_),
                .flux = flux_ * scale,
                .solid_angle = solid_angle,
                .spread = std::sqrt(solid_angle / (2 * std::numbers::pi_v<float>))};
    }

private:
    glm::dvec3 direction_{0}, flux_{0};
    double solid_angle_ = 0;
};

std::optional<SkyLight> take_sun(std::vector<Patch>& patches) {
    constexpr float widest_cosine = 0.9985F;  // about 3°
    constexpr double least_share = 0.06;
    const auto radiance = [](const Patch& patch) { return luminance(patch.flux) / patch.solid_angle; };
    const glm::vec3 centre = std::ranges::max(patches, {}, radiance).direction;
    const auto is_sun = [&](const Patch& patch) { return glm::dot(patch.direction, centre) > widest_cosine; };
    LightSum sum;
    for (const Patch& patch : patches) {
        if (is_sun(patch)) sum.add(patch.direction, patch.flux, patch.solid_angle, luminance(patch.flux));
    }
    const SkyLight sun = sum.light(1);
    if (!(luminance(sun.flux) > least_share * total_light(patches))) return std::nullopt;
    for (Patch& patch : patches) patch.flux = is_sun(patch) ? glm::vec3(0) : patch.flux;
    return sun;
}

}  // namespace

SkyRays::SkyRays(const RadianceTree::Level& sky) {
    std::vector<Patch> patches = patches_along_curve(sky);
    sun = take_sun(patches);

    // Half of the rays follow the light. The others spread evenly, since light that has bounced can come from anywhere.
    const double light = total_light(patches), per_light = light > 0 ? 1 / light : 0;
    const double per_solid_angle = (light > 0 ? 1 : 2) / (4 * std::numbers::pi);
    constexpr int ray_count = bin_count * set_count;
    std::vector<LightSum> rays(ray_count);
    double begin = 0;
    for (const Patch& patch : patches) {
        const double length =
            (luminance(patch.flux) * per_light + patch.solid_angle * per_solid_angle) * (ray_count / 2.0);
        const double end = begin + length;
        for (auto ray = static_cast<int>(begin); ray < end && ray < ray_count; ++ray) {
            const double overlap = std::min(end, ray + 1.0) - std::max(begin, ray + 0.0);
            const auto share = static_cast<float>(overlap / length);
            rays[ray].add(patch.direction, patch.flux * share, patch.solid_angle * share, overlap);
        }
        begin = end;
    }

    for (int bin = 0; bin < bin_count; ++bin) {
        // Each bin deals out its rays in another order, so that no set leans to one side.
        const auto shuffle = static_cast<int>(static_cast<std::uint32_t>(bin) * 0x9E3779B9U >> 28);
        LightSum mean;
        for (int set = 0; set < set_count; ++set) {
            const SkyLight& ray = sets[set][bin] = rays[bin * set_count + (set ^ shuffle)].light(set_count);
            mean.add(ray.direction, ray.flux, ray.solid_angle, 1);
        }
        bins[bin] = mean.light(1.0 / set_count);
    }
}

}  // namespace rastile::detail
