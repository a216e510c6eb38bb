// A triangle does not say whether it bounds a solid or a room: a model can be wound either way. A shell of one material
// shows by its shape. For rooms of several, a coarse look from the camera finds what lies around the things it sees.
#pragma once

#include "light/enclosures.hpp"
#include "rastile/pipeline/tile_rasterizer.hpp"
#include "surface/surface_point.hpp"

namespace rastile::detail {

/// A point that the camera sees.
struct Glimpse {
    SurfacePoint point;
    const Material* seen_through;  ///< The last culled face before it; null if there is none.
};

/// On a coarse grid over the whole viewport, so that a crop has the same.
std::vector<Glimpse> take_glimpses(const ViewContext& view, const glm::ivec2& viewport_size, Cull cull);

Enclosures find_enclosures(const ViewContext& view, std::span<const Glimpse> glimpses, Cull cull);

}  // namespace rastile::detail
