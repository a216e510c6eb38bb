#pragma once

#include <cstddef>
#include <cstdint>

#include "rastile/simd.hpp"

namespace rastile::detail {

/// Rows may be read this far past their ends.
inline constexpr std::size_t png_row_slack = 16;

/// The rows that are best undone together.
inline constexpr int png_band_rows = 16;

/// Undoes the filters of `count` rows in place (PNG, section 9). Each has its filter's number just before it, and
/// `size` bytes. `step` is the bytes of a pixel, and at least 1. Returns false if there is no such filter.
bool unfilter_png_rows(Simd simd, std::uint8_t* first, int count, const std::uint8_t* above, std::size_t size,
                       std::size_t step);

}  // namespace rastile::detail
