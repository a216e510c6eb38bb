#pragma once

#include "light/environment/environment_lighting.hpp"
#include "rays/ray_stream.hpp"

namespace rastile::detail {

/// How much more than usual is spent on soft light.
struct ProbeEffort {
    int rounds = 1;         ///< Each probe sends this many sets of rays.
    int bounce_detail = 1;  ///< `BounceLight` has this many times as many probes.
    int bounce_rounds = 1;  ///< Each of those sends this many sets, which are no more than `rounds`.
};

/// What probes send their rays to.
struct LightSources {
    /// `placed_lamps` are in the rays' space.
    LightSources(const EnvironmentLighting& environment, std::vector<PlacedLight> placed_lamps,
                 const ProbeEffort& given);

    /// Adds a fan of the rays of one set that lie above both normals, in every `bin_step`th bin. For each, it writes
    /// its place in `rays_to_sky` and its cosine to `normal`. There must be room for `SkyRays::bin_count`.
    void add_fan(Simd simd, const glm::vec3& origin, const glm::vec3& face_normal, const glm::vec3& normal, int set,
                 int bin_step, RayFans& rays, std::int32_t* places, float* cosines) const;

    /// The set that a probe sends in a round. Neighbours differ in each one.
    static int set_in(int round, int own) {
        return round * SkyRays::set_count + (own + 7 * round) % SkyRays::set_count;
    }

    /// A set of the sky's rays, as a kernel reads it.
    struct Rows {
        std::array<float, SkyRays::bin_count> x, y, z, boldness;
    };

    SkyRays sky;                        ///< In world axes, at the frame's intensity.
    std::vector<SkyLight> rays_to_sky;  ///< By set, and then by bin. Each round has sets of its own.
    std::vector<Rows> rows;             ///< By set.
    std::vector<PlacedLight> lamps;
    ProbeEffort effort;
};

}  // namespace rastile::detail
