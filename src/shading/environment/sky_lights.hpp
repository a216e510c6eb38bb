#pragma once

#include "shading/environment/radiance_tree.hpp"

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

}  // namespace rastile::detail
