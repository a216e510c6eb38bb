#pragma once

#include <span>

#include "light/environment/radiance_tree.hpp"

namespace rastile::detail {

/// A share of an environment's light, which casts one shadow.
struct SkyLight {
    glm::vec3 direction, flux;
    float solid_angle;
    float spread;  ///< How far its light strays from `direction`, in radians.

    bool operator==(const SkyLight&) const = default;
};

/// Divides the sky so that each part is either dim or small. This is variance-minimising sampling (Viriyothai and
/// Debevec 2009), but with cuts in any direction, so that no two shadows line up.
std::vector<SkyLight> divide_sky(const RadianceTree::Level& sky, std::size_t count);

/// The brightest group of them, as one light. Where none stands out, it is from above.
SkyLight main_light(std::span<const SkyLight> lights);

}  // namespace rastile::detail
