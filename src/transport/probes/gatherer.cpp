#include "transport/probes/gatherer.hpp"

#include <numeric>

#include "light/lamps.hpp"
#include "surface/opacity.hpp"
#include "surface/surface.hpp"

namespace rastile::detail {
namespace {

constexpr float per_pi = std::numbers::inv_pi_v<float>;

/// Multiples of the golden ratio spread evenly, however few of them are taken.
float boldness_of(int bin, int set) {
    constexpr std::uint32_t golden_fraction = 0x9E3779B9U;
    constexpr int steps_between_sets = 89;
    return static_cast<float>(static_cast<std::uint32_t>(bin + steps_between_sets * set) * golden_fraction >> 8) /
           (1 << 24);
}

}  // namespace

SkyRays place_sky_rays(const EnvironmentLighting& sky) {
    SkyRays rays = sky.maps->rays();
    const auto place = [&](SkyLight& light) {
        light.direction = sky.to_world(light.direction);
        light.flux *= sky.intensity;
    };
    for (SkyRays::Set& set : rays.sets) std::ranges::for_each(set, place);
    std::ranges::for_each(rays.bins, place);
    if (rays.sun) place(*rays.sun);
    return rays;
}

[[gnu::always_inline]] inline void Gatherer::send(const Probe& probe, const glm::vec3& direction, const Fate& fate,
                                                  float far) {
    rays_.emplace_back() = {.origin = probe.point.above(), .near = 0, .direction = direction, .far = far};
    (fates_.emplace_back() = fate).width = probe.cell_size;
}

void Gatherer::send_to_sky(const Probe& probe, const SkyRays& sky, int bin_step) {
    for (int bin = probe.ray_set % bin_step; bin < SkyRays::bin_count; bin += bin_step) {
        const SkyLight& ray = sky.sets[probe.ray_set][bin];
        const float cosine = glm::dot(probe.normal, ray.direction);
        if (!(cosine > 0 && glm::dot(probe.point.face_normal, ray.direction) > 0)) continue;
        send(probe, ray.direction,
             {.bin = bin,
              .boldness = boldness_of(bin, probe.ray_set),
              .light = ray.flux * cosine,
              .solid_angle = ray.solid_angle * cosine});
    }
}

void Gatherer::send_to_lamps(Simd simd, std::span<const PlacedLight> lamps, const Probe& probe) {
    for (const PlacedLight& lamp : lamps) {
        const Arrival arrival = arrival_from(simd, lamp, probe.point.position, batch_);
        const float cosine = glm::dot(probe.normal, arrival.direction);
        if (cosine > 0)
            send(probe, arrival.direction, {.bin = Fate::no_bin, .light = arrival.color * cosine}, arrival.distance);
    }
}

void Gatherer::meet(std::uint32_t ray, float opacity, const glm::vec3& albedo, const glm::vec3& emission) {
    Fate& fate = fates_[ray];
    if (!(opacity > fate.boldness)) return passing_.push_back(ray);
    fate.is_stopped = true;
    stops_[ray].blocker.albedo = glm::min(albedo, 1.0F);
    stops_[ray].emission = emission;
}

/// Takes each ray on through holes and glass, until it is stopped or free.
void Gatherer::follow(const ShadingContext& context) {
    constexpr int most_layers = 24;
    numbers_.resize(rays_.size());
    std::iota(numbers_.begin(), numbers_.end(), 0);
    stops_.resize(rays_.size());
    for (int layer = 0; layer < most_layers && !numbers_.empty(); ++layer, numbers_.swap(passing_)) {
        flying_.resize(layer == 0 ? 0 : numbers_.size());
        for (std::size_t i = 0; i < flying_.size(); ++i) flying_[i] = rays_[numbers_[i]];
        boldness_.resize(numbers_.size() + max_lanes);
        for (std::size_t i = 0; i < numbers_.size(); ++i) boldness_[i] = fates_[numbers_[i]].boldness;
        context.view.ray_scene->cast(context.view.simd, layer == 0 ? rays_ : flying_, hits_, boldness_.data());
        passing_.clear();
        textured_.clear();
        for (std::size_t i = 0; i < hits_.size(); ++i) {
            if (hits_[i].instance == RayHit::none) continue;
            const std::uint32_t ray = numbers_[i];
            const RayHit& hit = hits_[i];
            const RayTriangle& triangle = context.view.ray_scene->triangle_of(hit);
            const RayInstance& placement = context.view.ray_scene->instances[hit.instance];
            const glm::vec3 normal = PlacedTriangle(placement, triangle).normal;
            const bool is_reversed = glm::dot(normal, rays_[ray].direction) > 0;
            stops_[ray].blocker = {.position = rays_[ray].origin + rays_[ray].direction * hit.distance,
                                   .normal = is_reversed ? -normal : normal,
                                   .is_back = is_reversed != placement.mirrors,
                                   .distance = rays_[ray].near = hit.distance,
                                   .albedo = {}};
            const DrawnInstance& instance = context.view.draws->place(hit.instance);
            const LinearMaterial& material = instance.material(triangle.part);
            const bool varies = material.color_texture != nullptr || instance.mesh->has.colors ||
                                std::max(material.color_alpha, material.opacity_alpha) != AlphaUse::none ||
                                (context.lighting.traces && material.source->emissive_map.texture);
            if (varies && 1 - material.clearness > fates_[ray].boldness) {
                const SurfacePoint point(*context.view.ray_scene, hit, rays_[ray]);
                textured_.push_back({point, point.face_normal, fates_[ray].width, ray});
            } else {
                meet(ray, material.opacity * (1 - material.clearness),
                     material.is_mirror ? material.specular : material.color, material.emissive);
            }
        }
        for_each_batch(textured_, [&](std::span<const SightedPoint> points) {
            const LinearMaterial& material = points[0].point.material(*context.view.draws);
            const bool has_glow_map = context.lighting.traces && material.source->emissive_map.texture;
            Varying opacity;
            with_all_texels(batch_, [&] {
                evaluate_surface(context.view, points, {.base_color = true, .material = has_glow_map, .opacity = true},
                                 batch_);
                measure_opacity(context.view, points, batch_, opacity);
            });
            for (int i = 0; i < batch_.count; ++i)
                meet(points[i].tag, opacity[i] * (1 - material.clearness), batch_.base_color[i],
                     has_glow_map ? batch_.emissive[i] : material.emissive);
        });
    }
}

Surroundings Gatherer::sum_up(std::size_t first, std::size_t end) {
    // A small, bright emitter is met by too few rays to light its surroundings evenly.
    constexpr float brightest_glow = 4, least = 1e-20F;
    glm::vec3 offered(least), arrived(0);
    float all = least, open = 0, inside = 0;
    Surroundings found;
    blockers_.clear();
    for (std::size_t ray = first; ray < end; ++ray) {
        const Fate& fate = fates_[ray];
        if (fate.bin < 0) {
            if (!fate.is_stopped) found.direct += fate.light;
            continue;
        }
        offered += fate.light;
        all += fate.solid_angle;
        if (!fate.is_stopped) {
            arrived += fate.light;
            open += fate.solid_angle;
            continue;
        }
        found.reading.blocked_bins[fate.bin / 32] |= 1U << fate.bin % 32;
        const auto& [blocker, emission] = stops_[ray];
        found.nearness += fate.solid_angle / std::max(blocker.distance, least);
        if (blocker.is_back) inside += fate.solid_angle;
        found.glow += glm::min(emission, brightest_glow) * fate.solid_angle;
        blockers_.emplace_back(blocker).albedo *= fate.solid_angle;
    }
    for (Blocker& blocker : blockers_) blocker.albedo *= 1 / all;
    found.nearness /= all;
    found.blockers = blockers_;
    found.glow /= all;
    found.direct += arrived / all;
    found.reading.set_color(probe_value::sky_share, arrived / offered);
    found.reading.values[probe_value::openness] = open / all;
    found.reading.is_buried = open == 0 && 2 * inside > all;
    if (2 * open > all) return found;
    // Bins at the horizon have had no ray, and are likely to be as the others.
    found.reading.blocked_bins.fill(~0U);
    for (const Fate& fate : std::span(fates_).subspan(first, end - first)) {
        if (fate.bin >= 0 && !fate.is_stopped) found.reading.blocked_bins[fate.bin / 32] &= ~(1U << fate.bin % 32);
    }
    return found;
}

void Gatherer::gather(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                      int bin_step, FunctionRef<void(std::size_t, const Surroundings&)> visit) {
    constexpr std::size_t at_once = 8;
    const SkyRays& sky = sources.sky;
    for (std::size_t first = 0; first < probes.size(); first += at_once) {
        const std::span some = probes.subspan(first, std::min(at_once, probes.size() - first));
        std::array<std::size_t, at_once + 1> starts{};
        rays_.clear();
        fates_.clear();
        for (std::size_t i = 0; i < some.size(); starts[++i] = rays_.size()) {
            const Probe& probe = *some[i];
            send_to_sky(probe, sky, bin_step);
            if (const float cosine = sky.sun ? glm::dot(probe.normal, sky.sun->direction) : 0; cosine > 0)
                send(probe, sky.sun->direction, {.bin = Fate::no_bin, .light = sky.sun->flux * (cosine * per_pi)});
            if (context.lighting.traces) send_to_lamps(context.view.simd, sources.lamps, probe);
        }
        follow(context);
        for (std::size_t i = 0; i < some.size(); ++i) {
            Surroundings found = sum_up(starts[i], starts[i + 1]);
            if (!context.lighting.traces) found.glow = glm::vec3(0);
            visit(first + i, found);
        }
    }
}

bool Gatherer::is_enclosed(const ShadingContext& context, const SkyRays& sky, const Probe& probe) {
    constexpr int bin_step = 12;
    rays_.clear();
    fates_.clear();
    send_to_sky(probe, sky, bin_step);
    context.view.ray_scene->cast(context.view.simd, rays_, hits_);
    for (std::size_t i = 0; i < hits_.size(); ++i) {
        if (hits_[i].instance == RayHit::none || !SurfacePoint(*context.view.ray_scene, hits_[i], rays_[i]).is_back)
            return false;
    }
    return true;
}

}  // namespace rastile::detail
