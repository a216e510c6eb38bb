#include "transport/probes/gatherer.hpp"

#include "light/enclosures.hpp"
#include "light/lamps.hpp"
#include "rastile/limits.hpp"
#include "surface/opacity.hpp"
#include "surface/surface.hpp"

namespace rastile::detail {
namespace {

const LinearMaterial& material_at(const ViewContext& view, const RayHit& hit) {
    return view.draws->place(hit.instance).material(view.ray_scene->triangle_of(hit).part);
}

bool is_inside(const ShadingContext& context, const Crossing& crossing) {
    const Enclosures* enclosures = context.lighting.enclosures;
    return crossing.is_back &&
           (enclosures == nullptr || enclosures->has_inside(material_at(context.view, crossing.hit)));
}

}  // namespace

void Gatherer::start() {
    rays_.clear();
    lights_.clear();
    sent_.clear();
}

void Gatherer::send_to_sky(Simd simd, const LightSources& sources, const Probe& probe, int bin_step, int rounds) {
    const int first = rays_.count;
    for (int round = 0; round < rounds; ++round) {
        rays_.reserve(SkyRays::bin_count + limits::lights + 1);
        places_.resize(rays_.x.size()), cosines_.resize(rays_.x.size()), widths_.resize(rays_.x.size());
        sources.add_fan(simd, probe.point.above(), probe.point.face_normal, probe.normal,
                        LightSources::set_in(round, probe.ray_set), bin_step, rays_, &places_[rays_.count],
                        &cosines_[rays_.count]);
    }
    sent_.push_back({first, rays_.count, rays_.count, lights_.size()});
}

void Gatherer::send_to_lights(const ShadingContext& context, const LightSources& sources, const Probe& probe) {
    Sent& sent = sent_.back();
    const auto send = [&](const Arrival& arrival, float scale) {
        const float cosine = glm::dot(probe.normal, arrival.direction);
        if (!(cosine > 0)) return;
        const int ray = sent.end++;
        rays_.x[ray] = arrival.direction.x, rays_.y[ray] = arrival.direction.y, rays_.z[ray] = arrival.direction.z;
        rays_.boldness[ray] = 0.5F;
        rays_.end[ray] = arrival.distance;
        lights_.push_back(arrival.color * (cosine * scale));
    };
    if (const auto& sun = sources.sky.sun) send({sun->direction, sun->flux, Ray().far}, std::numbers::inv_pi_v<float>);
    for (const PlacedLight& lamp : context.lighting.traces ? sources.lamps : std::span<const PlacedLight>())
        send(arrival_from(context.view.simd, lamp, probe.point.position, batch_), 1);
    if (sent.end > sent.sky_end) rays_.add_fan(probe.point.above(), glm::vec3(0), sent.end - sent.sky_end);
    std::fill(&widths_[sent.first], &widths_[sent.end], probe.cell_size);
}

void Gatherer::cast(const ViewContext& view, float cell_size, FunctionRef<void(std::span<const Crossing>)> judge) {
    constexpr float cells_to_first_horizon = 0.75F;
    stops_.resize(rays_.count);
    for (int ray = 0; ray < rays_.count; ++ray) stops_[ray].crossing.hit = {rays_.end[ray], 0, 0, RayHit::none, 0};
    stream_.cast(view.simd, *view.ray_scene, rays_, cell_size * cells_to_first_horizon, judge);
}

void Gatherer::stop_at(const Crossing& crossing) {
    Crossing& nearest = stops_[crossing.ray].crossing;
    if (!crossing.is_before(nearest.hit)) return;
    nearest = crossing;
    rays_.end[crossing.ray] = crossing.hit.distance;
}

/// Enough of it for maps.
SightedPoint Gatherer::point_of(const RayScene& scene, const Crossing& crossing, std::uint32_t tag) const {
    SightedPoint seen{{}, glm::vec3(0), widths_[crossing.ray], tag};
    seen.point.triangle = scene.triangle_of(crossing.hit);
    seen.point.instance = crossing.hit.instance;
    seen.point.weights = {crossing.hit.u, crossing.hit.v};
    return seen;
}

bool Gatherer::is_let_in(const ShadingContext& context, const LinearMaterial& material,
                         const Crossing& crossing) const {
    const auto fan = std::ranges::upper_bound(rays_.fans, crossing.ray, {}, &RayFans::Fan::first) - 1;
    return context.lighting.enclosures->lets_light_in(
        material, crossing.is_back, fan->origin + rays_.direction(crossing.ray) * crossing.hit.distance,
        context.view.ray_scene->normal_of(crossing.hit.instance, crossing.normal));
}

void Gatherer::test_opacity(const ShadingContext& context, std::span<const Crossing> crossings) {
    const ViewContext& view = context.view;
    doubtful_.clear();
    for (std::uint32_t i = 0; i < crossings.size(); ++i) {
        const LinearMaterial& material = material_at(view, crossings[i].hit);
        if (!(material.density() > rays_.boldness[crossings[i].ray])) continue;
        if (context.lighting.enclosures != nullptr && is_let_in(context, material, crossings[i])) continue;
        material.has_holes() ? doubtful_.push_back(i) : stop_at(crossings[i]);
    }
    textured_.clear();
    for (const std::uint32_t i : doubtful_) {
        if (crossings[i].is_before(stops_[crossings[i].ray].crossing.hit))
            textured_.push_back(point_of(*view.ray_scene, crossings[i], i));
    }
    textured_.for_each_batch([&](std::span<const SightedPoint> points) {
        Varying opacity;
        with_all_texels(batch_, [&] {
            evaluate_surface(view, points, {.opacity = true}, batch_);
            measure_opacity(view, points, batch_, opacity);
        });
        for (int i = 0; i < batch_.count; ++i) {
            const Crossing& crossing = crossings[points[i].tag];
            if (opacity[i] * (1 - batch_.material->clearness) > rays_.boldness[crossing.ray]) stop_at(crossing);
        }
    });
}

void Gatherer::color_stops(const ShadingContext& context) {
    const ViewContext& view = context.view;
    const auto has_glow_map = [&](const LinearMaterial& material) {
        return context.lighting.traces && material.source->emissive_map.texture;
    };
    textured_.clear();
    for (const Sent& sent : sent_) {
        for (int ray = sent.first; ray < sent.sky_end; ++ray) {
            if (!is_stopped(ray)) continue;
            Stop& stop = stops_[ray];
            const LinearMaterial& material = material_at(view, stop.crossing.hit);
            stop.albedo = material.is_mirror && !material.has_holes() ? material.specular : material.color;
            stop.emission = material.emissive;
            if (material.color_texture != nullptr || view.draws->at(stop.crossing.hit.instance).mesh->has.colors ||
                has_glow_map(material))
                textured_.push_back(point_of(*view.ray_scene, stop.crossing, ray));
        }
    }
    textured_.for_each_batch([&](std::span<const SightedPoint> points) {
        const bool glows = has_glow_map(points[0].point.material(*view.draws));
        with_all_texels(batch_,
                        [&] { evaluate_surface(view, points, {.base_color = true, .material = glows}, batch_); });
        for (int i = 0; i < batch_.count; ++i) {
            stops_[points[i].tag].albedo = batch_.base_color[i];
            if (glows) stops_[points[i].tag].emission = batch_.emissive[i];
        }
    });
}

Surroundings Gatherer::sum_up(const ShadingContext& context, const LightSources& sources, const Probe& probe,
                              const Sent& sent) {
    // A small, bright emitter is met by too few rays to light its surroundings evenly.
    constexpr float brightest_glow = 4, least = 1e-20F;
    const glm::vec3 origin = probe.point.above();
    glm::vec3 offered(least), arrived(0);
    float all = least, open = 0, inside = 0;
    Surroundings found;
    SkyBins open_bins{};
    blockers_.clear();
    for (int ray = sent.first; ray < sent.sky_end; ++ray) {
        const int bin = places_[ray] % SkyRays::bin_count;
        // The first round alone says which bins are open.
        const std::uint32_t bit = places_[ray] < SkyRays::set_count * SkyRays::bin_count ? 1U << bin % 32 : 0;
        const SkyLight& sky = sources.rays_to_sky[places_[ray]];
        const glm::vec3 light = sky.flux * cosines_[ray];
        const float solid_angle = sky.solid_angle * cosines_[ray];
        offered += light;
        all += solid_angle;
        if (!is_stopped(ray)) {
            open_bins[bin / 32] |= bit;
            arrived += light;
            open += solid_angle;
            continue;
        }
        found.reading.blocked_bins[bin / 32] |= bit;
        const auto& [crossing, albedo, emission] = stops_[ray];
        const float distance = crossing.hit.distance;
        found.nearness += solid_angle / std::max(distance, least);
        inside += is_inside(context, crossing) ? solid_angle : 0;
        if (context.lighting.traces) found.glow += glm::min(emission, brightest_glow) * solid_angle;
        blockers_.emplace_back() = {origin + sky.direction * distance,
                                    context.view.ray_scene->normal_of(crossing.hit.instance, crossing.normal),
                                    crossing.is_back, distance, glm::min(albedo, 1.0F) * solid_angle};
    }
    for (int ray = sent.sky_end; ray < sent.end; ++ray) {
        if (!is_stopped(ray)) found.direct += lights_[sent.first_light + ray - sent.sky_end];
    }
    for (Blocker& blocker : blockers_) blocker.albedo *= 1 / all;
    found.nearness /= all;
    found.blockers = blockers_;
    found.glow /= all;
    found.direct += arrived / all;
    found.reading.set_color(probe_value::sky_share, arrived / offered);
    found.reading.values[probe_value::openness] = open / all;
    found.reading.is_buried = open == 0 && 2 * inside > all;
    // Bins at the horizon have had no ray, and are likely to be as the others.
    if (!(2 * open > all)) std::ranges::transform(open_bins, found.reading.blocked_bins.begin(), std::bit_not());
    return found;
}

void Gatherer::gather(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                      int bin_step, int rounds, FunctionRef<void(std::size_t, const Surroundings&)> visit) {
    constexpr std::size_t fans_at_once = 8;
    const std::size_t at_once = std::max<std::size_t>(fans_at_once / rounds, 1);
    for (std::size_t first = 0; first < probes.size(); first += at_once) {
        const std::span some = probes.subspan(first, std::min(at_once, probes.size() - first));
        start();
        for (const Probe* probe : some) {
            send_to_sky(context.view.simd, sources, *probe, bin_step, rounds);
            send_to_lights(context, sources, *probe);
        }
        cast(context.view, some.front()->cell_size,
             [&](std::span<const Crossing> crossings) { test_opacity(context, crossings); });
        color_stops(context);
        for (std::size_t i = 0; i < some.size(); ++i) visit(first + i, sum_up(context, sources, *some[i], sent_[i]));
    }
}

bool Gatherer::is_enclosed(const ShadingContext& context, const LightSources& sources, const Probe& probe) {
    constexpr int bin_step = 12;
    start();
    send_to_sky(context.view.simd, sources, probe, bin_step, 1);
    std::fill_n(rays_.boldness.begin(), rays_.count, -1);
    cast(context.view, probe.cell_size, [&](std::span<const Crossing> crossings) {
        for (const Crossing& crossing : crossings) stop_at(crossing);
    });
    for (int ray = 0; ray < rays_.count; ++ray) {
        if (!is_stopped(ray) || !is_inside(context, stops_[ray].crossing)) return false;
    }
    return true;
}

}  // namespace rastile::detail
