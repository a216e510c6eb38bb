#pragma once

#include <glm/ext/vector_uint4_sized.hpp>
#include <vector>

#include "base/buffer.hpp"
#include "rastile/texture.hpp"

namespace rastile::detail {

/// Linear light in 16 bits a channel: filtering needs no decoding, and one load fetches two neighbours.
using Texel = glm::u16vec4;

/// Rows run from the bottom up, inside a one-texel border that repeats the opposite side.
/// A 2×2 footprint therefore never wraps.
struct MipLevel {
    float width, height;
    std::int32_t first;   ///< The index of the border's bottom-left texel.
    std::int32_t stride;  ///< Texels from one row to the next.
};

struct MipChain {
    std::vector<MipLevel> levels;
    Buffer<Texel> texels;
    bool has_holes = false;         ///< Some alpha is below one half.
    bool has_graded_alpha = false;  ///< Alpha is not nearly two-valued.
};

}  // namespace rastile::detail
