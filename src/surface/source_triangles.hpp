// Set-up reorders a triangle's corners, and clipping replaces them. This leads back to those that the mesh gave.
#pragma once

#include "surface/fragment_batch.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

/// A triangle of a tile, as its mesh has it. Kernels read the first three members a quad at a time.
struct SourceTriangle {
    /// At each corner as it was set up, the weight of the mesh's second corner, and of its third.
    alignas(16) std::array<float, 4> second_weights, third_weights;
    std::array<std::int32_t, 4> varyings;  ///< Where those of each of the mesh's corners start, once they are known.
    const Cluster* cluster;
    std::uint32_t corners;
};

/// Those of one list of fragments.
class SourceTriangles {
public:
    void find(const ViewContext& context, const Tile& tile, const FragmentList& fragments);

    glm::vec3 barycentrics(int i) const { return {1 - weights.u[i] - weights.v[i], weights.u[i], weights.v[i]}; }

    Buffer<SourceTriangle> triangles;                                     ///< Each once.
    alignas(64) std::array<std::int32_t, fragment_capacity> of_fragment;  ///< Places in `triangles`.
    TextureCoordinates weights;  ///< u and v are those of the second and third corners, correct for perspective.

private:
    std::vector<std::int32_t> place_of_id_;  // −1 between calls
};

}  // namespace rastile::detail
