#pragma once

#include "rastile/simd.hpp"
#include "surface/draw_list.hpp"
#include "surface/view_rays.hpp"

namespace rastile::detail {

class RayScene;

/// What is looked at, and from where: all that it takes to describe a surface, before any light.
struct ViewContext {
    Simd simd = Simd::automatic;
    const DrawList* draws = nullptr;
    Filter filter = Filter::trilinear;
    ViewRays rays{};
    glm::dvec3 eye{0};
    glm::ivec2 origin{0};       ///< The pixel of the viewport that the rasterizer calls (0, 0).
    bool keeps_levels = false;  ///< See `RenderOptions::srgb_levels`.

    const RayScene* ray_scene = nullptr;  ///< The same draws, in a frame that has probes.
    glm::vec3 eye_among_rays{0};          ///< Where the eye is in that scene's space.
};

}  // namespace rastile::detail
