#pragma once

#include "rastile/scene.hpp"

namespace rastile::detail {

/// A stand-in for framing, without a shadow that is baked into a plane under the model, and without stray points,
/// triangles or nodes far from the rest. Nothing if the scene has neither.
std::optional<Scene> subject_of(const Scene& scene);

}  // namespace rastile::detail
