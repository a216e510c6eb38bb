#pragma once

#include "raster/triangle_setup.hpp"

namespace rastile::detail {

/// Far from the eye, a whole cluster lies between a few pixel centres, and nearly all of its triangles miss them.
/// This finds the others for much less than setting them all up would cost.
class TriangleSieve {
public:
    /// The triangles of `list` that may cover a sample in `rules.scissor`: all, unless that is small and has one
    /// sample a pixel, and no vertex needs clipping. The result refers to this. The list must be a cluster's, whose
    /// arrays can be read a vector past their ends.
    TriangleList sift(Simd simd, const TriangleList& list, int vertex_count, const SetupRules& rules);

    /// Room for a whole vector past the end.
    using Words = std::array<std::int32_t, cluster_primitives + max_lanes>;

private:
    Words corners_{}, primitives_{};
};

}  // namespace rastile::detail
