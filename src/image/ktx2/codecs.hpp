// The two codecs of Basis Universal. Both throw if their data is damaged.
#pragma once

#include <string_view>

#include "texture/pixels.hpp"

namespace rastile::detail {

inline constexpr int block_side = 4;
inline std::size_t blocks_along(int pixels) { return (pixels + block_side - 1) / block_side; }

/// The first picture of a BasisLZ file. `global_data` describes `image_count` of them, and `level` holds the finest.
Pixels decode_etc1s(std::string_view global_data, std::uint64_t image_count, std::string_view level, int width,
                    int height);

inline constexpr std::size_t uastc_block_bytes = 16;
/// `blocks` must be enough for that size.
Pixels decode_uastc(std::string_view blocks, int width, int height);

}  // namespace rastile::detail
