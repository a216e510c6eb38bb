#pragma once

#include "surface/texture_sampling.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

/// A shader in the plain form mostly samples at its UVs, or at a multiple of them. When the first fragment of a list
/// does, the whole list is sampled so, which is several times quicker. Any fragment that asks for another point is
/// sampled alone, so a wrong guess changes no result.
class ForeseenSamples {
public:
    void clear() { count_ = 0; }
    /// Null unless `at` was foreseen for fragment `i`.
    const TexelBatch* find(const ViewContext& view, const FragmentBatch& batch, int i, const Texture& texture,
                           const glm::vec2& at) {
        const glm::vec2 uv(batch.uv.u[i], batch.uv.v[i]);
        for (const Guess& guess : std::span(guesses_).first(count_)) {
            if (guess.texture.internals() == texture.internals() && uv * guess.scale == at) return &guess.texels;
        }
        return i == 0 && count_ < guesses_.size() ? foresee(view, batch, texture, at) : nullptr;
    }

private:
    struct Guess {
        Texture texture;
        glm::vec2 scale{1};
        TexelBatch texels;
    };

    const TexelBatch* foresee(const ViewContext& view, const FragmentBatch& batch, const Texture& texture,
                              const glm::vec2& at);

    std::array<Guess, 6> guesses_;
    std::size_t count_ = 0;
};

}  // namespace rastile::detail
