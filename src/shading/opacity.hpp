#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// Fills in `hits.opacity`.
void measure_opacity(const ShadingContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits);

}  // namespace rastile::detail
