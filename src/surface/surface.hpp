// One record describes a surface to a shader, a `FragmentBatch`. It is filled in from a tile's pixels, or from the
// points that rays have met. Only the interpolation differs between the two; the material is applied by the same code.
#pragma once

#include "raster/tile.hpp"
#include "surface/surface_point.hpp"

namespace rastile::detail {

/// Fills in what `needs` names, from the triangles, their material and its maps.
void evaluate_surface(const ViewContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch);
/// The same for a run from `for_each_batch`.
void evaluate_surface(const ViewContext& context, std::span<const SightedPoint> points, Needs needs,
                      FragmentBatch& batch);

/// Calls `work` until none of the texels that it reads are missing. A tile is drawn again for those, but rays reach
/// too many for that. Meanwhile, `work` must change nothing but the batch.
void with_all_texels(FragmentBatch& batch, FunctionRef<void()> work);

}  // namespace rastile::detail
