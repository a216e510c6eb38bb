#pragma once

#include "rays/ray_stream.hpp"
#include "transport/probes/light_sources.hpp"
#include "transport/probes/probe.hpp"

namespace rastile::detail {

/// What a ray from a probe meets in place of the sky.
struct Blocker {
    glm::vec3 position, normal;
    bool is_back;
    float distance;
    glm::vec3 albedo;  ///< Times the ray's share of what the probe sees.
};

/// What a probe finds around it. Light is as a white, matte surface returns it.
struct Surroundings {
    ProbeReading reading;  ///< All but the bounce.
    glm::vec3 direct{0};   ///< From the sky and the lamps.
    glm::vec3 glow{0};     ///< From surfaces that emit.
    float nearness = 0;    ///< The mean of 1 over the distance of what it sees.
    std::span<const Blocker> blockers;
};

/// One thread's means to send probes' rays. A surface that lets some light through stops that share of them: those
/// whose boldness is lower than its density.
class Gatherer {
public:
    /// Calls `visit(place, surroundings)` for each of `probes`. It takes every `bin_step`th bin, `rounds` times. Lamps
    /// and emission count only in traced frames.
    void gather(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                int bin_step, int rounds, FunctionRef<void(std::size_t, const Surroundings&)> visit);
    /// A quick look, with a few rays: whether they all meet the inside of something.
    bool is_enclosed(const ShadingContext& context, const LightSources& sources, const Probe& probe);

private:
    /// Where a probe's rays lie among all. Those to the sky come first, and then those to the sun and the lamps.
    struct Sent {
        int first, sky_end, end;
        std::size_t first_light;
    };
    /// What has stopped a ray.
    struct Stop {
        Crossing crossing;
        glm::vec3 albedo, emission;
    };

    void start();
    void send_to_sky(Simd simd, const LightSources& sources, const Probe& probe, int bin_step, int rounds);
    void send_to_lights(const ShadingContext& context, const LightSources& sources, const Probe& probe);
    void cast(const ViewContext& view, float cell_size, FunctionRef<void(std::span<const Crossing>)> judge);
    bool is_stopped(int ray) const { return stops_[ray].crossing.hit.instance != RayHit::none; }
    void stop_at(const Crossing& crossing);
    SightedPoint point_of(const RayScene& scene, const Crossing& crossing, std::uint32_t tag) const;
    bool is_let_in(const ShadingContext& context, const LinearMaterial& material, const Crossing& crossing) const;
    void test_opacity(const ShadingContext& context, std::span<const Crossing> crossings);
    void color_stops(const ShadingContext& context);
    Surroundings sum_up(const ShadingContext& context, const LightSources& sources, const Probe& probe,
                        const Sent& sent);

    RayFans rays_;
    Buffer<std::int32_t> places_;     // by ray, in `LightSources::rays_to_sky`
    Buffer<float> cosines_, widths_;  // by ray
    Buffer<Stop> stops_;              // likewise
    std::vector<glm::vec3> lights_;   // what each ray to the sun or a lamp brings
    std::vector<Sent> sent_;
    RayStream stream_;
    std::vector<std::uint32_t> doubtful_;
    SightedPoints textured_;
    Buffer<Blocker> blockers_;
    FragmentBatch batch_;
};

}  // namespace rastile::detail
