#pragma once

#include "raster/tile.hpp"
#include "shading/fragment_batch.hpp"

namespace rastile::detail {

/// Filtered texels as they are stored: two 16-bit channels in each word.
struct TexelBatch {
    static constexpr float to_unit = 1.0F / 65535;
    static constexpr int detail_bits = 16;

    alignas(64) std::array<std::int32_t, fragment_capacity> red_green, blue_alpha;
    /// The mip level, with `detail_bits` of fraction.
    alignas(64) std::array<std::int32_t, fragment_capacity> detail;
};

struct TextureLookup {
    const MipChain& texture;
    const TextureMap& placement;
    Filter filter;
    const TextureCoordinates& uv;
    int count;
    bool wants_only_alpha = false;  ///< Then `red_green` is left as it is.
};

/// If texels are not in memory yet, it asks for them, gives zeros, and adds the texture to `missing`.
void sample_texture(Simd simd, const TextureLookup& lookup, TexelBatch& texels, MissingTextures& missing);

}  // namespace rastile::detail
