// A frame takes these stages, in this order:
//   ModelTransform → CameraTransform → Projection    composed into one ModelToClip for each instance
//   Clipper → PerspectiveDivide → ViewportTransform → TileRasterizer
// Single points are doubles. Batches are floats, and run on vector kernels.
#pragma once

#include <array>
#include <cstdint>
#include <glm/vec4.hpp>

namespace rastile {

inline constexpr int batch_capacity = 256;
/// Screen positions snap to this many steps a pixel.
inline constexpr int subpixel_steps = 256;

/// Vertices, which the stages change in place. Kernels may overwrite the entries after `count`.
///
/// From clip space on, z is reversed, which spends a float's precision evenly over distance:
/// z/w is 1 on the near plane and 0 on the far plane.
struct VertexBatch {
    alignas(64) std::array<float, batch_capacity> x{}, y{}, z{}, w{};
    alignas(64) std::array<std::int32_t, batch_capacity> outcode{};  ///< From `Clipper::classify`.
    int count = 0;

    /// There must be room.
    void push_back(const glm::vec4& vertex) {
        const auto i = static_cast<std::size_t>(count++);
        x[i] = vertex.x, y[i] = vertex.y, z[i] = vertex.z, w[i] = vertex.w, outcode[i] = 0;
    }
    glm::vec4 operator[](std::size_t i) const { return {x[i], y[i], z[i], w[i]}; }
};

struct ScreenVertex {
    std::int32_t x = 0, y = 0;  ///< In subpixel steps, with y down; within ±2²⁸.
    float depth = 0;            ///< Reversed: from 0 to 1, and larger is nearer.
    std::int32_t outcode = 0;   ///< Unless it is 0, the other members mean nothing.
};

using ScreenBatch = std::array<ScreenVertex, batch_capacity>;

}  // namespace rastile
