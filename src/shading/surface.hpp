#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// Fills in what `needs` names, from the triangles, their material and its maps.
void evaluate_surface(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch);

}  // namespace rastile::detail
