#pragma once

#include "shading/fragment_batch.hpp"

namespace rastile::detail {

/// Filtered texels as they are stored: two 16-bit channels in each word.
struct TexelBatch {
    static constexpr float to_unit = 1.0F / 65535;

    alignas(64) std::array<std::int32_t, fragment_capacity> red_green, blue_alpha;
};

/// `map` must have a texture.
void sample_texture(Simd simd, const TextureMap& map, Filter filter, const TextureCoordinates& uv, int count,
                    TexelBatch& texels);
/// The same, but fills in only `blue_alpha`.
void sample_alpha(Simd simd, const TextureMap& map, Filter filter, const TextureCoordinates& uv, int count,
                  TexelBatch& texels);

}  // namespace rastile::detail
