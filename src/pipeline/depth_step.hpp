#pragma once

#include "rastile/pipeline/pipeline.hpp"

namespace rastile::detail {

/// A short move toward the eye, in reversed depth.
struct DepthStep {
    float base = 0, per_depth = 0;

    float nearer(float depth) const { return depth + (depth * per_depth + base); }
    float farther(float depth) const { return (depth - base) / (1 + per_depth); }
};

/// As long as that many pixels are wide at the same distance, so it suits any scale, lens and planes.
DepthStep depth_step(const Pipeline& pipeline, double pixels);

/// Lines and points come this much nearer, so that their whole width shows on the faces that they lie in.
DepthStep line_lift(const Pipeline& pipeline);

}  // namespace rastile::detail
