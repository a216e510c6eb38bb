#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// Fills in the geometric members of `batch` that `needs` names, at pixel centres, correct for perspective.
/// Vertex colours go to `base_color`.
void interpolate(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, const Needs& needs,
                 FragmentBatch& batch);

/// Texture coordinates at single samples, for up to `fragment_capacity` hits. The arrays run to a whole vector.
void interpolate_uv(const ShadingContext& context, const Tile& tile, const std::int32_t* offsets,
                    const std::int32_t* ids, int count, TextureCoordinates& uv);

}  // namespace rastile::detail
