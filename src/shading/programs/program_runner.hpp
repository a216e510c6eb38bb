#pragma once

#include "shading/programs/fragment_inputs.hpp"

namespace rastile::detail {

/// One thread's means to call users' fragment functions. As in OpenGL, one is called for a pixel's centre, and its
/// alpha holds for all the samples that the triangle covers there.
class ProgramRunner {
public:
    void forget_vertices() { inputs_.forget_vertices(); }

    /// Fills in `batch.color`, unless the tile lacks texels.
    void shade(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
               const FragmentList& fragments, bool needs_edges, FragmentBatch& batch);

    /// Comes before `apply_alpha`, for each `DrawCall`.
    void begin_draw() { measured_.clear(); }
    /// Multiplies the opacities of `hits` by the function's alpha.
    void apply_alpha(const ShadingContext& context, const ShaderProgram& program, const Tile& tile, Hits& hits,
                     FragmentBatch& batch);

private:
    struct Measured {
        std::int32_t pixel, id;
        float alpha;
    };

    void run_plain(const FragmentFunction& function, FragmentBatch& batch);
    void run_batches(const FragmentFunction& function, FragmentBatch& batch);

    FragmentInputs inputs_;
    static constexpr int group = 64;  // `Fragment`s are large, so a few at a time stay in the cache
    std::array<Fragment, group> fragments_;
    std::vector<float> varyings_;
    Varying alphas_;

    FragmentList list_;
    Buffer<Measured> measured_;
    std::array<std::uint32_t, tile_pixels> place_of_pixel_{};  // in `measured_`, which confirms it
};

}  // namespace rastile::detail
