#pragma once

#include <cstddef>
#include <cstdint>

namespace rastile::detail {

/// Rows may be read this far past their ends.
inline constexpr std::size_t png_row_slack = 16;

/// Undoes a row's filter in place (PNG, section 9). `step` is the bytes of a pixel, and at least 1. Returns false if
/// there is no such filter.
bool unfilter_png_row(int filter, std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t step);

}  // namespace rastile::detail
