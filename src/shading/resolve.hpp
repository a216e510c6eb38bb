#pragma once

#include "raster/tile.hpp"
#include "shading/background.hpp"

namespace rastile::detail {

using PixelSums = std::array<glm::ivec4, tile_pixels>;

/// A tile's colour.
struct TileColor {
    /// Fragments' colours (up to `linear_white`) times their weights, and in alpha the weights themselves.
    alignas(64) PixelSums sums;
    /// Finished sRGB bytes, red first.
    alignas(64) std::array<std::uint32_t, tile_pixels> pixels;
    const std::uint8_t* to_bytes = nullptr;  ///< One of the `SrgbTables`.
};

/// Darkens the batch's colours along polygon edges.
void overlay_edges(Simd simd, FragmentBatch& batch);
/// For fragments that each fill a pixel: encodes them straight into `pixels`.
void write_fragments(Simd simd, const FragmentBatch& batch, TileColor& color);
/// Adds fragments to `sums`.
void add_fragments(Simd simd, const FragmentList& fragments, const FragmentBatch& batch, TileColor& color);
/// From one row of `sums` to `pixels`: fills what is left with the background, less `darkness` if that is given.
void resolve_row(Simd simd, int row, const BackgroundRow& background, const float* darkness, TileColor& color);

/// The same sums for floats. A colour is cut into digits, which reach from the brightest light down to 2⁻²⁶.
struct WideSums {
    static constexpr int digit_count = 3, digit_bits = 14;
    static constexpr float first_unit = 4;

    alignas(64) std::array<PixelSums, digit_count> digits;
};

void add_wide_fragments(Simd simd, const FragmentList& fragments, const FragmentBatch& batch, WideSums& sums);
/// Writes premultiplied RGBA.
void resolve_wide_row(Simd simd, int row, const BackgroundRow& background, const float* darkness, const WideSums& sums,
                      std::span<float> out);

}  // namespace rastile::detail
