#pragma once

#include "mesh/clustered_mesh.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

/// The largest dot product of `direction` with any vertex in the world; −∞ if there is none.
double reach(const Scene& scene, const glm::dvec3& direction);

/// A box around the instance's own box, in world space.
WorldBox loose_box(const Instance& instance);

/// A box around the transformed corners of `box`.
WorldBox transform_box(const glm::dmat4& matrix, const WorldBox& box);

}  // namespace rastile::detail
