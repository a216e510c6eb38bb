#pragma once

#include "raster/tile.hpp"
#include "surface/surface_point.hpp"

namespace rastile::detail {

/// Fills in `hits.opacity`.
void measure_opacity(const ViewContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits);
/// For points whose `Needs::opacity` the batch holds.
void measure_opacity(const ViewContext& context, std::span<const SightedPoint> points, const FragmentBatch& batch,
                     Varying& opacity);

}  // namespace rastile::detail
