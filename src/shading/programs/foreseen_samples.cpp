#include "shading/programs/foreseen_samples.hpp"

#include "surface/point_sampling.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {

const TexelBatch* ForeseenSamples::foresee(const ViewContext& view, const FragmentBatch& batch, const Texture& texture,
                                           const glm::vec2& at) {
    constexpr float finest_scale = 1000;
    const glm::vec2 first(batch.uv.u[0], batch.uv.v[0]);
    const glm::vec2 scale = first == at ? glm::vec2(1) : glm::round(at / first * finest_scale) / finest_scale;
    if (first * scale != at) return nullptr;
    TextureCoordinates scaled = batch.uv;
    for (int i = 0; i < padded_count(batch.count); ++i) scaled.u[i] *= scale.x, scaled.v[i] *= scale.y;
    Guess& guess = guesses_[count_++];
    guess.texture = texture, guess.scale = scale;
    sample_now(view.simd,
               {.texture = texture.internals()->filtered_as(view.keeps_levels),
                .placement = {},
                .filter = view.filter,
                .uv = scaled,
                .count = batch.count},
               guess.texels);
    return &guess.texels;
}

}  // namespace rastile::detail
