#pragma once

#include "light/occlusion.hpp"
#include "render/visibility_pass.hpp"

namespace rastile::detail {

/// Draws the camera's view at half size, with enough around `view.area` that a crop gets the same result.
void draw_occlusion_map(VisibilityPass& pass, const ShadingContext& context, const View& view, Progress& progress,
                        OcclusionMap& map);

}  // namespace rastile::detail
