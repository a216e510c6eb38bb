// The common steps from pixels to mip levels, on whole vectors.
#pragma once

#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>

#include "rastile/simd.hpp"

namespace rastile::detail {

/// Linear light in 16 bits a channel: filtering needs no decoding, and one load fetches two neighbours.
using Texel = glm::u16vec4;

/// From pixels of 3 or 4 bytes that are linear already. Without `has_alpha`, the texels are solid.
void widen_row(Simd simd, const std::uint8_t* pixels, int channels, bool has_alpha, int width, Texel* texels);

/// Each of the `width` results is the rounded mean of two texels of each row.
void halve_rows(Simd simd, const Texel* lower, const Texel* upper, int width, Texel* texels);

}  // namespace rastile::detail
