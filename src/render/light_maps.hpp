// The passes that run before the picture, and whose results its shaders read.
#pragma once

#include "render/visibility_pass.hpp"
#include "shading/lighting.hpp"
#include "shading/occlusion.hpp"

namespace rastile::detail {

/// Draws the scene from a directional or spot light. `view` is the camera's.
void draw_shadow_map(VisibilityPass& pass, const ShadingContext& context, const View& view, const Light& light,
                     Progress& progress, ShadowMap& map);

/// Draws the camera's view at half size, with enough around `view.area` that a crop gets the same result.
void draw_occlusion_map(VisibilityPass& pass, const ShadingContext& context, const View& view, Progress& progress,
                        OcclusionMap& map);

}  // namespace rastile::detail
