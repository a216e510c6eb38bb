#include "transport/probes/light_sources.hpp"

#include "base/portable_math.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/probes/light_sources.cpp"
#include <hwy/foreach_target.h>

#include "simd/float3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

int choose_sky_rays(const LightSources::Rows& set, const glm::vec3& face_normal, const glm::vec3& normal, int first_bin,
                    int bin_step, int first_place, RayFans& rays, std::int32_t* places, float* cosines) {
    int count = 0;
    for (int i = 0; i < SkyRays::bin_count; i += lanes) {
        const Float3 direction(load(&set.x[i]), load(&set.y[i]), load(&set.z[i]));
        const Float cosine = dot(normal, direction);
        const Int bin = lane_index() + i;
        const Float turn = to_float(bin - first_bin) / static_cast<float>(bin_step);
        const Packer chosen((cosine > 0.0F) & (dot(face_normal, direction) > 0.0F) & (turn == floor(turn)));
        const int ray = rays.count + count;
        chosen.write(direction.x, &rays.x[ray]), chosen.write(direction.y, &rays.y[ray]),
            chosen.write(direction.z, &rays.z[ray]);
        chosen.write(load(&set.boldness[i]), &rays.boldness[ray]);
        store(Float(std::numeric_limits<float>::max()), &rays.end[ray]);
        chosen.write(bin + first_place, places + count), chosen.write(cosine, cosines + count);
        count += chosen.count;
    }
    return count;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

/// Multiples of the golden ratio spread evenly, however few of them are taken.
float boldness_of(int bin, int set) {
    constexpr std::uint32_t golden_fraction = 0x9E3779B9U;
    constexpr int steps_between_sets = 89;
    return static_cast<float>(static_cast<std::uint32_t>(bin + steps_between_sets * set) * golden_fraction >> 8) /
           (1 << 24);
}

/// Later rounds aim in a ring, inside the patch of sky that a ray stands for.
glm::vec3 aim_in_round(const SkyLight& ray, std::uint32_t number, int round, int rounds) {
    constexpr double golden_angle = 137.50776405, share_of_radius = 0.85;
    if (round == 0) return ray.direction;
    const glm::dvec3 centre = ray.direction;
    const glm::dvec3 across = unit_or_zero(glm::cross(centre, glm::dmat3(1)[std::abs(centre.y) < 0.9 ? 1 : 0]));
    const double radius = share_of_radius * std::sqrt(ray.solid_angle / SkyRays::set_count * std::numbers::inv_pi);
    const double angle = 360.0 * round / (rounds - 1) + golden_angle * (number * 0x9E3779B9U >> 24);
    return unit_or_zero(centre +
                        (across * cos_degrees(angle) + glm::cross(centre, across) * sin_degrees(angle)) * radius);
}

}  // namespace

LightSources::LightSources(const EnvironmentLighting& environment, std::vector<PlacedLight> placed_lamps,
                           const ProbeEffort& given)
    : sky(environment.maps->rays()),
      rows(std::size_t{SkyRays::set_count} * given.rounds),
      lamps(std::move(placed_lamps)),
      effort(given) {
    const auto place = [&](SkyLight& light) {
        light.direction = environment.to_world(light.direction);
        light.flux *= environment.intensity;
    };
    std::ranges::for_each(sky.bins, place);
    if (sky.sun) place(*sky.sun);
    for (SkyRays::Set& set : sky.sets) std::ranges::for_each(set, place);
    for (int set = 0; set < std::ssize(rows); ++set) {
        for (int bin = 0; bin < SkyRays::bin_count; ++bin) {
            const int usual = set % SkyRays::set_count;
            SkyLight& ray = rays_to_sky.emplace_back(sky.sets[usual][bin]);
            ray.direction =
                aim_in_round(ray, usual * SkyRays::bin_count + bin, set / SkyRays::set_count, effort.rounds);
            Rows& row = rows[set];
            row.x[bin] = ray.direction.x, row.y[bin] = ray.direction.y, row.z[bin] = ray.direction.z;
            row.boldness[bin] = boldness_of(bin, set);
        }
    }
}

void LightSources::add_fan(Simd simd, const glm::vec3& origin, const glm::vec3& face_normal, const glm::vec3& normal,
                           int set, int bin_step, RayFans& rays, std::int32_t* places, float* cosines) const {
    const int count = RASTILE_KERNEL(simd, choose_sky_rays)(rows[set], face_normal, normal, set % bin_step, bin_step,
                                                            set * SkyRays::bin_count, rays, places, cosines);
    rays.add_fan(origin, face_normal, count);
}

}  // namespace rastile::detail
#endif
