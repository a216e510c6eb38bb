// What the camera sees at a probe, which is measured again in each frame. In a traced one, surfaces that are too rough
// for one ray to a pixel send a bundle from each probe.
#include "base/lazy.hpp"
#include "surface/surface.hpp"
#include "transport/probes/probe_work.hpp"

namespace rastile::detail {
namespace {

constexpr int bundle_size = 64;

/// Slopes of GGX's facets for an alpha of 1, on Fibonacci's spiral. The sets of rays lie between each other.
const std::vector<glm::vec2>& facet_slopes() {
    static constinit Lazy<std::vector<glm::vec2>> once;
    return once.get([] {
        constexpr double golden_angle = 137.50776405, farthest_share = 0.985, turns_between_sets = 5;
        std::vector<glm::vec2> slopes;
        for (int ray = 0; ray < bundle_size; ++ray) {
            for (int set = 0; set < SkyRays::set_count; ++set) {
                const double share = farthest_share * (ray + (set + 0.5) / SkyRays::set_count) / bundle_size;
                const double angle = golden_angle * (ray + turns_between_sets * set);
                slopes.emplace_back(glm::dvec2(cos_degrees(angle), sin_degrees(angle)) *
                                    std::sqrt(share / (1 - share)));
            }
        }
        return slopes;
    });
}

/// The rays of one probe's lobe.
class Bundle {
public:
    Bundle(const Probe& probe, const glm::vec3& view, float roughness, int count, int round) {
        const glm::vec3& normal = probe.normal;
        constexpr float nearly_upright = 0.9F;
        const glm::vec3 helper = std::abs(normal.y) < nearly_upright ? glm::vec3(0, 1, 0) : glm::vec3(1, 0, 0);
        const glm::vec3 across = glm::normalize(glm::cross(helper, normal)), along = glm::cross(normal, across);
        const int step = bundle_size / count, set = LightSources::set_in(round, probe.ray_set) % SkyRays::set_count;
        for (int ray = set % step; ray < bundle_size; ray += step) {
            const glm::vec2 slope = facet_slopes()[ray * SkyRays::set_count + set] * (roughness * roughness);
            const glm::vec3 leaning = normal + across * slope.x + along * slope.y;
            // A facet counts by how much of it the eye sees.
            const float weight = glm::dot(leaning, view);
            if (weight > 0) facets_[count_++] = {glm::normalize(leaning), weight};
        }
    }

    struct Facet {
        glm::vec3 normal;
        float weight;
    };
    std::span<const Facet> facets() const { return {facets_.data(), count_}; }

private:
    std::array<Facet, bundle_size> facets_;
    std::size_t count_ = 0;
};

/// Each ray stands for this much of its lobe's width, over which it blurs the sky.
constexpr float blur_of_a_ray = 0.25F;
/// A probe may stand for fragments that are rougher than it is.
constexpr float least_bundle_roughness = 0.12F;

Path path_from(const Probe& probe, const glm::vec3& view, float alpha, float weight, std::uint32_t target) {
    const float blur = alpha * blur_of_a_ray;
    return {.weight = glm::vec3(weight),
            .target = target,
            .blur = blur * blur,
            .width = probe.cell_size,
            .spread = 2 * blur,
            .heading = -view};
}

/// How much of a reflection comes from its own rays. The rougher it is, the better the probe's other rays serve.
float bundle_share(float roughness, float metallic) {
    constexpr float roughest_paint = 0.4F, roughest_metal = 0.6F, fade = 0.12F;
    return within((glm::mix(roughest_paint, roughest_metal, metallic) - roughness) / fade, 0, 1);
}

void trace_reflections(const ShadingContext& context, const Probe& probe, int i, int round, ProbeReading& reading,
                       ProbeWork& work) {
    const FragmentBatch& batch = work.batch;
    const float roughness = std::max(batch.roughness[i], least_bundle_roughness),
                share = bundle_share(roughness, batch.metallic[i]);
    if (share == 0 || (batch.roughness[i] <= sharpest_blurred && !batch.material->source->roughness_map.texture))
        return;
    const glm::vec3 view = batch.view[i];
    const bool is_metal = batch.metallic[i] > 0.5F;
    const Bundle bundle(probe, view, roughness, is_metal ? bundle_size : bundle_size / 2, round);
    Varying3 directions, sky;
    Varying blur, weights;
    int count = 0;
    work.tracer.start(bundle_size);
    for (const Bundle::Facet& facet : bundle.facets()) {
        const glm::vec3 direction = glm::reflect(-view, facet.normal);
        if (!(glm::dot(direction, probe.normal) > 0 && glm::dot(direction, probe.point.face_normal) > 0)) continue;
        work.tracer.send({.origin = probe.point.above(), .near = 0, .direction = direction},
                         path_from(probe, view, roughness * roughness, 1, count), Tracer::mirrored);
        directions.set(count, direction);
        weights[count++] = facet.weight;
    }
    if (count == 0) return;
    work.tracer.run(context, Sight::scattered);
    for (int k = count; k < count + max_lanes; ++k) directions.set(k, probe.normal);
    std::fill_n(blur.begin(), count + max_lanes, roughness * std::sqrt(blur_of_a_ray));
    sample_reflections(context, directions, blur, count, sky);

    float offered = 1e-20F, arrived = offered, all = 0, open = 0;
    glm::vec3 surfaces(0);
    for (int k = 0; k < count; ++k) {
        const Gathered found = work.tracer.gathered(k);
        offered += weights[k] * luminance(sky[k]);
        all += weights[k];
        if (found.has_met_anything) {
            surfaces += found.lit * weights[k];
        } else {
            arrived += weights[k] * luminance(sky[k]);
            open += weights[k];
        }
    }
    float &sky_share = reading.values[probe_value::reflected_sky_share],
          &openness = reading.values[probe_value::reflected_openness];
    sky_share = glm::mix(sky_share, arrived / offered, share);
    openness = glm::mix(openness, open / all, share);
    reading.set_color(probe_value::reflected_surfaces,
                      glm::mix(reading.color(probe_value::reflected_surfaces), surfaces / all, share));
}

void trace_transmission(const ShadingContext& context, const Probe& probe, int i, int round, ProbeReading& reading,
                        ProbeWork& work) {
    const FragmentBatch& batch = work.batch;
    const LinearMaterial& material = *batch.material;
    const float given = batch.roughness[i] * blurring_of(material), roughness = std::max(given, least_bundle_roughness);
    if (given <= sharpest_blurred && !material.source->roughness_map.texture) return;
    const glm::vec3 view = batch.view[i];
    const Bundle bundle(probe, view, roughness, bundle_size, round);
    float all = 0;
    for (const Bundle::Facet& facet : bundle.facets()) all += facet.weight;
    work.tracer.start(1);
    for (const Bundle::Facet& facet : bundle.facets()) {
        Path path = path_from(probe, view, roughness * roughness * blur_through(material), facet.weight / all, 0);
        path.see_through = 1;
        path.worth = 1 / path.weight.r;
        const glm::vec3 straight =
            material.bounds_volume() ? -view : glm::reflect(glm::reflect(-view, facet.normal), probe.normal);
        work.tracer.send_through(context, material, probe.point, facet.normal, straight, path);
    }
    work.tracer.run(context, Sight::scattered);
    const Gathered found = work.tracer.gathered(0);
    reading.set_color(probe_value::passed_lit, found.lit);
    reading.set_color(probe_value::passed_shown, found.shown);
    reading.values[probe_value::passed_clear] = found.clear;
    reading.values[probe_value::passed_measured] = 1;
}

/// The mean of what each round's bundles find.
void trace_bundles(const ShadingContext& context, const Probe& probe, int i, int rounds, ProbeReading& reading,
                   ProbeWork& work) {
    const ProbeReading untraced = reading;
    for (int round = 0; round < rounds; ++round) {
        ProbeReading own = untraced;
        trace_reflections(context, probe, i, round, own, work);
        if (work.batch.material->transmits) trace_transmission(context, probe, i, round, own, work);
        for (std::size_t value = probe_value::light_count; value < own.values.size(); ++value) {
            float& mean = reading.values[value];
            mean = round == 0 ? own.values[value] : mean + (own.values[value] - mean) / static_cast<float>(round + 1);
        }
    }
}

/// Toward the eye. A probe just past a silhouette still stands for fragments before it.
glm::vec3 view_of(const ShadingContext& context, const Probe& probe) {
    constexpr float least_cosine = 0.05F;
    const glm::vec3 view = context.view.rays.is_parallel
                               ? -context.view.rays.forward
                               : glm::vec3(unit_or_zero(context.view.eye_among_rays - probe.point.position));
    return unit_or_zero(view + probe.normal * std::max(least_cosine - glm::dot(view, probe.normal), 0.0F));
}

}  // namespace

void measure_views(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                   std::span<ProbeReading> readings, ProbeWork& work) {
    work.points.clear();
    for (std::uint32_t i = 0; i < probes.size(); ++i)
        work.points.push_back({probes[i]->point, view_of(context, *probes[i]), probes[i]->cell_size, i});
    work.points.for_each_batch([&](std::span<const SightedPoint> points) {
        FragmentBatch& batch = work.batch;
        with_all_texels(batch, [&] {
            evaluate_surface(
                context.view, points,
                context.lighting.added_to({.normal = true, .base_color = true, .material = true, .environment = true}),
                batch);
        });
        std::array<ProbeReading*, fragment_capacity> own;
        for (int i = 0; i < batch.count; ++i) own[i] = &readings[points[i].tag];
        measure_lobes(context.view.simd, sources.sky, batch, own);
        for (int i = 0; i < batch.count; ++i) {
            ProbeReading& reading = *own[i];
            // What blocks the lobe is taken to be as bright as all that blocks the sky.
            constexpr float least_blocked = 1e-3F;
            const glm::vec3 blockers =
                reading.color(probe_value::bounce) / std::max(1 - reading.values[probe_value::openness], least_blocked);
            reading.set_color(probe_value::reflected_surfaces,
                              blockers * (1 - reading.values[probe_value::reflected_openness]));
            std::fill(reading.values.begin() + probe_value::passed_lit, reading.values.end(), 0.0F);
            if (context.lighting.traces && !reading.is_buried)
                trace_bundles(context, *probes[points[i].tag], i, sources.effort.rounds, reading, work);
        }
    });
}

}  // namespace rastile::detail
