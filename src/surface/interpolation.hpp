#pragma once

#include "light/context.hpp"
#include "raster/tile.hpp"

namespace rastile::detail {

/// Fills in the geometric members of `batch` that `needs` names, at pixel centres, correct for perspective.
/// Vertex colours go to `base_color`.
void interpolate(const ShadingContext& context, const Tile& tile, const FragmentList& fragments,
                 const DrawnInstance& instance, const Needs& needs, FragmentBatch& batch);

/// Up to `fragment_capacity` single samples. The arrays run to a whole vector.
struct SampleList {
    const std::int32_t *offsets, *ids;
    int count;
};

void interpolate_uv(const ShadingContext& context, const Tile& tile, const SampleList& samples, int set,
                    TextureCoordinates& uv);
void interpolate_alpha(const ShadingContext& context, const Tile& tile, const SampleList& samples, Varying& alpha);

}  // namespace rastile::detail
