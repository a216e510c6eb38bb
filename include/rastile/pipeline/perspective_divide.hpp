#pragma once

#include <glm/vec3.hpp>

#include "rastile/pipeline/batch.hpp"
#include "rastile/simd.hpp"

namespace rastile {

/// Clip space → normalised device coordinates (NDC). The result means nothing unless w > 0.
class RASTILE_API PerspectiveDivide {
public:
    static glm::dvec3 apply(const glm::dvec4& clip_position);
    /// Divides x, y and z, and leaves w.
    static void apply(VertexBatch& batch, Simd simd = Simd::automatic);
};

}  // namespace rastile
