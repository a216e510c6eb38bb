#pragma once

#include "light/environment/environment_lighting.hpp"
#include "transport/probes/probe.hpp"

namespace rastile::detail {

/// What probes send their rays to.
struct LightSources {
    SkyRays sky;
    std::vector<PlacedLight> lamps;  ///< In the rays' space.
};

/// An environment's rays as one frame has them: in world axes, at its intensity.
SkyRays place_sky_rays(const EnvironmentLighting& sky);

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

/// One thread's means to send probes' rays.
class Gatherer {
public:
    /// Calls `visit(place, surroundings)` for each of `probes`. It takes every `bin_step`th bin. Lamps and
    /// emission count only in traced frames.
    void gather(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                int bin_step, FunctionRef<void(std::size_t, const Surroundings&)> visit);
    /// A quick look, with a few rays: whether they all meet the inside of something.
    bool is_enclosed(const ShadingContext& context, const SkyRays& sky, const Probe& probe);

private:
    /// What becomes of one ray.
    struct Fate {
        static constexpr int no_bin = -1;  ///< For a ray to the sun or a lamp.

        int bin = 0;
        /// A surface that lets some light through stops that share of the rays: those whose number is lower.
        float boldness = 0.5F;
        float width = 0;
        glm::vec3 light{0};  ///< What it brings if nothing stops it.
        float solid_angle = 0;
        bool is_stopped = false;
    };

    struct Stop {
        Blocker blocker;
        glm::vec3 emission;
    };

    void send(const Probe& probe, const glm::vec3& direction, const Fate& fate, float far = Ray().far);
    void send_to_sky(const Probe& probe, const SkyRays& sky, int bin_step);
    void send_to_lamps(Simd simd, std::span<const PlacedLight> lamps, const Probe& probe);
    void follow(const ShadingContext& context);
    void meet(std::uint32_t ray, float opacity, const glm::vec3& albedo, const glm::vec3& emission);
    Surroundings sum_up(std::size_t first, std::size_t end);

    std::vector<Ray> rays_, flying_;
    std::vector<Fate> fates_;                       // by ray
    Buffer<Stop> stops_;                            // likewise
    std::vector<std::uint32_t> numbers_, passing_;  // of the rays that are flying, and of those that will go on
    std::vector<float> boldness_;                   // of those that are flying
    std::vector<RayHit> hits_;
    std::vector<SightedPoint> textured_;
    std::vector<Blocker> blockers_;
    FragmentBatch batch_;
};

}  // namespace rastile::detail
