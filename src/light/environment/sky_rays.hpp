#pragma once

#include <array>
#include <optional>

#include "light/environment/sky_lights.hpp"

namespace rastile::detail {

/// The directions in which rays look for an environment's light. They lie closer together where it is bright.
struct SkyRays {
    static constexpr int bin_count = 192;  ///< A set has one ray in each bin. Bins next to each other are neighbours.
    static constexpr int set_count = 16;   ///< Together, the sets fill each bin evenly.
    using Set = std::array<SkyLight, bin_count>;

    explicit SkyRays(const RadianceTree::Level& sky);

    std::array<Set, set_count> sets;  ///< Each carries all the light but the sun's.
    Set bins;                         ///< The mean of the sets.
    /// A light that is too small and bright for rays that are shared between pixels.
    std::optional<SkyLight> sun;
};

}  // namespace rastile::detail
