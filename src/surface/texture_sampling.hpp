#pragma once

#include "raster/tile.hpp"
#include "surface/fragment_batch.hpp"

namespace rastile::detail {

/// The 2×2 texels around each point of a batch, in one mip level.
struct Footprints {
    alignas(64) std::array<std::int32_t, fragment_capacity> lower, upper;  ///< The left texel of each row.
    alignas(64) std::array<std::int32_t, fragment_capacity> across, up;    ///< Weights, in both halves.
};

/// Filtered texels as they are stored: two 16-bit channels in each word.
struct TexelBatch {
    static constexpr float to_unit = 1.0F / 65535;
    static constexpr int detail_bits = 16;
    static constexpr float last_level = 32;  ///< Past that of any texture.

    alignas(64) std::array<std::int32_t, fragment_capacity> red_green, blue_alpha;
    /// The mip level, with `detail_bits` of fraction.
    alignas(64) std::array<std::int32_t, fragment_capacity> detail;
    Footprints fine, coarse;

    glm::vec4 color(int i) const {
        const glm::uvec2 words(red_green[i], blue_alpha[i]);
        return glm::vec4(words.x & 0xFFFF, words.x >> 16, words.y & 0xFFFF, words.y >> 16) * to_unit;
    }
};

struct TextureLookup {
    const MipChain& texture;
    const TextureMap& placement;
    Filter filter;
    const TextureCoordinates& uv;
    int count;
    bool wants_only_alpha = false;  ///< Then `red_green` is left as it is.
    /// The batch was last used for the same points and placement, in a texture of the same size.
    bool has_places = false;
    const float* levels = nullptr;  ///< If given, each point's mip level. Its changes in `uv` are then not read.
};

/// If texels are not in memory yet, it asks for them, gives zeros, and adds the texture to `missing`.
void sample_texture(Simd simd, const TextureLookup& lookup, TexelBatch& texels, MissingTextures& missing);

}  // namespace rastile::detail
