#pragma once

#include "raster/tile.hpp"
#include "shading/context.hpp"

namespace rastile::detail {

/// A tile's colour.
struct TileColor {
    /// Fragments' colours (up to `linear_white`) times their weights, and in alpha the weights themselves.
    alignas(64) std::array<glm::ivec4, tile_pixels> sums;
    /// Finished sRGB bytes, red first.
    alignas(64) std::array<std::uint32_t, tile_pixels> pixels;
};

/// Darkens the batch's colours along polygon edges.
void overlay_edges(Simd simd, FragmentBatch& batch);
/// For fragments that each fill a pixel: encodes them straight into `pixels`.
void write_fragments(Simd simd, const FragmentBatch& batch, TileColor& color);
/// Adds fragments to `sums`.
void add_fragments(Simd simd, const FragmentList& fragments, const FragmentBatch& batch, TileColor& color);
/// From one row of `sums` to `pixels`: fills what is left with the background, less `darkness` if that is given.
void resolve_row(const ShadingContext& context, int row, const float* darkness, TileColor& color);

}  // namespace rastile::detail
