#pragma once

#include "surface/source_triangles.hpp"

namespace rastile::detail {

/// One thread's means to run a vertex function for the triangles that show, and to interpolate what it returns.
class VaryingInterpolator {
public:
    /// Results are kept from batch to batch, until this is called.
    void forget_vertices();

    /// Starts a list of fragments, all of one instance. It refers to `sources` until the next call.
    void begin(const ViewContext& context, std::uint32_t instance, const AdaptedVertexFunction& function,
               SourceTriangles& sources, int fragment_count);
    /// Number `place` of the varyings, at each fragment.
    const Varying& at(std::size_t place, Derivative derivative);

private:
    struct KnownVertex {
        const MeshVertex* vertex = nullptr;
        std::uint32_t instance = 0;
        std::int32_t start = 0;  ///< In `rows_`.
    };

    std::array<KnownVertex, 4096> known_;
    Buffer<float> rows_;
    std::vector<Vertex> waiting_;

    Simd simd_ = Simd::automatic;
    const SourceTriangles* sources_ = nullptr;
    int fragment_count_ = 0;
    std::size_t quad_count_ = 0;
    Buffer<std::array<Varying, 4>> quads_;  // by derivative, and then by place
    std::vector<std::uint8_t> has_quad_;
};

}  // namespace rastile::detail
