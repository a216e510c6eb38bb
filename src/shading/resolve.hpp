#pragma once

#include "raster/tile.hpp"
#include "shading/background.hpp"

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
void resolve_row(Simd simd, int row, const BackgroundRow& background, const float* darkness, TileColor& color);

/// The same sums for floats, in integers that are wide enough for any light.
class WideSums {
public:
    void clear() { sums_.assign(tile_pixels, {}); }
    void add(const FragmentList& fragments, const FragmentBatch& batch);
    /// Writes premultiplied RGBA. `color` has the weights.
    void resolve_row(int row, const BackgroundRow& background, const float* darkness, const TileColor& color,
                     std::span<float> out) const;

private:
    std::vector<std::array<std::int64_t, 3>> sums_;
};

}  // namespace rastile::detail
