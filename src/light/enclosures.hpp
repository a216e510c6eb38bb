#pragma once

#include <algorithm>
#include <glm/geometric.hpp>
#include <vector>

#include "mesh/linear_material.hpp"

namespace rastile::detail {

/// Shells around what the camera sees, which light must treat in another way than their winding says. They go by
/// the materials of each mesh, in sorted lists, and most frames have none.
struct Enclosures {
    /// Whether light passes a ray's triangle, because the camera does. `normal` faces the ray.
    bool lets_light_in(const LinearMaterial& material, bool is_back, const glm::vec3& position,
                       const glm::vec3& normal) const {
        return !is_back && is_among(seen_through, material) && glm::dot(normal, is_parallel ? eye : eye - position) < 0;
    }
    /// Whether a ray that meets this material's back has started inside a solid.
    bool has_inside(const LinearMaterial& material) const { return !is_among(inside_out, material); }

    static bool is_among(const std::vector<const Material*>& materials, const LinearMaterial& material) {
        return std::ranges::binary_search(materials, material.source);
    }
    bool operator==(const Enclosures&) const = default;

    /// They face inward, and shut off from the sky what shows through their culled faces: a toon's outline, or a room
    /// that is seen through its ceiling.
    std::vector<const Material*> seen_through;
    /// The camera is inside them, and sees their backs: a double-sided room that faces outward.
    std::vector<const Material*> inside_out;
    /// In the rays' space, or the direction to it. It is zero unless something is seen through.
    glm::vec3 eye{0};
    bool is_parallel = false;
};

}  // namespace rastile::detail
