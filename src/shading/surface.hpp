#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// Fills in what `needs` names, from the triangles, their material and its maps.
void evaluate_surface(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch);

/// Fills in `hits.opacity`. Anything less than `least_opacity` becomes 0.
void measure_opacity(const ShadingContext& context, const Tile& tile, const LinearMaterial& material,
                     float least_opacity, Hits& hits);

}  // namespace rastile::detail
