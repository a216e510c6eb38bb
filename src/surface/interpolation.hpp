// From the corners of triangles to points on them: for pixels, and for the hits of rays.
#pragma once

#include "raster/tile.hpp"
#include "surface/source_triangles.hpp"
#include "surface/surface_point.hpp"

namespace rastile::detail {

/// Fills in the geometric members of `batch` that `needs` names, at pixel centres, correct for perspective.
/// Vertex colours go to `base_color`.
void interpolate(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                 const DrawnInstance& instance, const Needs& needs, FragmentBatch& batch);
/// The same for a run from `for_each_batch`.
void interpolate(const ViewContext& context, std::span<const SightedPoint> points, const Needs& needs,
                 FragmentBatch& batch);

/// Fills in `sources.weights`, from its other members.
void interpolate_weights(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                         SourceTriangles& sources);

/// Up to `fragment_capacity` single samples. The arrays run to a whole vector.
struct SampleList {
    const std::int32_t *offsets, *ids;
    int count;
};

void interpolate_uv(const ViewContext& context, const Tile& tile, const SampleList& samples, int set,
                    TextureCoordinates& uv);
void interpolate_alpha(const ViewContext& context, const Tile& tile, const SampleList& samples, Varying& alpha);
void interpolate_alpha(const ViewContext& context, std::span<const SightedPoint> points, Varying& alpha);

}  // namespace rastile::detail
