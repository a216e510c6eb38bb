#pragma once

#include "rastile/scene.hpp"

namespace rastile::detail {

/// A stand-in for framing, without a shadow that is baked into a plane under the model, without parts that can
/// hardly be seen, and without stray points, triangles or nodes far from the rest. Nothing if the scene has none of
/// these.
std::optional<Scene> subject_of(const Scene& scene);

// Quick tests of whether that would change much.
bool has_shadow_plane(const Scene& scene);
bool has_far_points(const Scene& scene);

}  // namespace rastile::detail
