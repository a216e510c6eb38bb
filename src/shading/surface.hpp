#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// Fills in what `needs` names, from the triangles, their material and its maps.
void evaluate_surface(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch);

/// Fills in `hits.opacity`.
void measure_opacity(const ShadingContext& context, const Tile& tile, const LinearMaterial& material, Hits& hits);

}  // namespace rastile::detail
