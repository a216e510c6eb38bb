// Textures at one point at a time, for shaders in the plain form. The results are those of `sample_texture`.
#pragma once

#include "surface/texture_sampling.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

struct SamplePoint {
    glm::vec2 at;
    glm::vec2 dx{}, dy{};
    std::optional<float> level{};  ///< Takes the place of those two.
};

/// White if the map has no texture.
glm::vec4 sample_point(const ViewContext& context, const TextureMap& map, const SamplePoint& point);
/// The same, for a texture that is placed by `map`.
glm::vec4 sample_point(Simd simd, const MipChain& texture, const TextureMap& map, Filter filter,
                       const SamplePoint& point);

/// `sample_texture`, for a user's shader. That cannot be run again, so this waits for what is missing.
void sample_now(Simd simd, const TextureLookup& lookup, TexelBatch& texels);

}  // namespace rastile::detail
