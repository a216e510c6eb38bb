#pragma once

#include "light/environment/environment_lighting.hpp"
#include "rays/ray_stream.hpp"

namespace rastile::detail {

/// What probes send their rays to.
struct LightSources {
    /// `placed_lamps` are in the rays' space.
    LightSources(const EnvironmentLighting& environment, std::vector<PlacedLight> placed_lamps);

    /// Adds a fan of the rays of one set that lie above both normals, in every `bin_step`th bin. For each, it writes
    /// the bin and the cosine to `normal`. There must be room for `SkyRays::bin_count`.
    void add_fan(Simd simd, const glm::vec3& origin, const glm::vec3& face_normal, const glm::vec3& normal, int set,
                 int bin_step, RayFans& rays, std::int32_t* bins, float* cosines) const;

    /// A set of the sky's rays, as a kernel reads it.
    struct Rows {
        std::array<float, SkyRays::bin_count> x, y, z, boldness;
    };

    SkyRays sky;  ///< In world axes, at the frame's intensity.
    std::array<Rows, SkyRays::set_count> rows{};
    std::vector<PlacedLight> lamps;
};

}  // namespace rastile::detail
