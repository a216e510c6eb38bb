#pragma once

#include <cstddef>
#include <cstdint>

#include "rastile/simd.hpp"

namespace rastile::detail {

enum PngFilter { no_filter, from_left, from_above, from_average, from_paeth };

/// `unfilter_png_rows` for pixels of 3 or 4 bytes, on whole vectors. Without any, it does nothing and returns false.
bool unfilter_in_lanes(Simd simd, std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size,
                       int step);

}  // namespace rastile::detail
