#pragma once

#include <optional>

#include "raster/triangle_setup.hpp"

namespace rastile::detail {

/// Where a cluster's vertices will land, to within `margin` pixels.
struct Landing {
    const glm::mat4& to_clip;
    glm::vec2 scale, offset;  ///< From NDC to pixels.
    float margin;
};

/// Far from the eye, a whole cluster lies between a few pixel centres, and nearly all of its triangles miss them.
/// A rough look finds the others, so that only they need take the stages, which still decide every sample.
class TriangleSieve {
public:
    static constexpr int widest_box = 7, most_kept = 32;

    /// Whether `sift` is worth a try.
    static bool suits(const Cluster& cluster, const SetupRules& rules) {
        return rules.sample_margin == half_pixel && cluster.primitive_count > most_kept &&
               std::max(rules.scissor.width(), rules.scissor.height()) <= widest_box;
    }
    /// The places in the cluster of the triangles that may cover a pixel's centre in `box`. The result refers to this.
    /// It is nothing if they are too many, or if it cannot tell.
    std::optional<std::span<const std::uint8_t>> sift(Simd simd, const Cluster& cluster, const Landing& landing,
                                                      const PixelBox& box);

private:
    std::array<std::uint8_t, cluster_primitives> kept_{};
};

}  // namespace rastile::detail
