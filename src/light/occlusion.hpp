// Screen-space ambient occlusion, at half resolution.
#pragma once

#include "light/context.hpp"
#include "raster/tile.hpp"

namespace rastile::detail {

/// A texel's result depends on no texel farther away than this.
inline constexpr int occlusion_reach = 56;

struct OcclusionMap {
    /// Two of these fit one load.
    struct Texel {
        float openness, distance;
    };

    PixelRect area;           ///< In the half-size viewport.
    ViewRays rays;            ///< Of that viewport.
    float radius = 0;         ///< In scene units.
    float widest_radius = 0;  ///< In texels.

    /// Rows have a border, so that kernels can read past their ends.
    static constexpr int border = max_lanes;
    int stride() const { return area.width + 2 * border; }
    int index(int x, int y) const { return (y + border) * stride() + x + border; }

    Buffer<float> distance;  ///< Along the view axis; 0 where there is nothing.
    Buffer<float> noisy, blurred;
    Buffer<Texel> result;

    /// Makes room for `area`.
    void allocate();
};

/// Converts a tile's depths into the map's distances. The floor counts as a surface.
void store_distances(const ShadingContext& context, const Tile* tile, const PixelRect& pixels, OcclusionMap& map);
/// From `distance` to `result`, on all threads.
void estimate_occlusion(Simd simd, OcclusionMap& map);
/// Sets `batch.occlusion`, from its pixels and distances.
void look_up_occlusion(const ShadingContext& context, FragmentBatch& batch);

}  // namespace rastile::detail
