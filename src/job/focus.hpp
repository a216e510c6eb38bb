// Close-ups: `--focus` and `--zoom`.
#pragma once

#include "rastile/scene.hpp"

namespace rastile::detail {

/// Only what has this name. Throws if nothing that can be seen has it.
Scene focused(const Scene& scene, const std::string& name);

/// The lens that shows the middle of the same viewport, `factor` times as large.
Lens magnified(const Lens& lens, const glm::dvec2& viewport_size, double factor);

/// The camera, turned to `subject` from where it stands, with a lens through which that spans `fill` of the viewport.
Camera trained_on(const Scene& subject, Camera camera, const glm::dvec3& up, const glm::dvec2& viewport_size,
                  double fill);

}  // namespace rastile::detail
