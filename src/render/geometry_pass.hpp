#pragma once

#include "raster/sieve.hpp"
#include "render/view.hpp"
#include "surface/vertex_function.hpp"

namespace rastile::detail {

/// Where set-up triangles live, with the vertices that clipping makes for them.
struct TriangleStore {
    Arena<SetupTriangle> triangles;
    Arena<MeshVertex> vertices;

    void clear() {
        triangles.clear();
        vertices.clear();
    }
};

/// A cluster, as one view sees it.
struct ViewedCluster {
    const Cluster& cluster;
    const ModelToClip& to_clip;
    Landing landing;
    bool has_extras;
};

/// One thread's means to take clusters through the stages, from model space to set-up triangles.
class GeometryPass {
public:
    explicit GeometryPass(Simd simd) : simd_(simd) {}

    /// The result is reserved in `store`. It stays valid if the caller keeps it, and otherwise until the next call.
    std::span<const SetupTriangle> run(const View& view, const ViewedCluster& viewed, const SetupRules& rules,
                                       TriangleStore& store);

    /// Comes first, for a shader that moves vertices. They are kept in `store`.
    Cluster move(const VertexPlace& place, const Cluster& cluster, const AdaptedVertexFunction& function,
                 TriangleStore& store) {
        return move_cluster(place, cluster, function, store.vertices, has_strayed);
    }

    std::size_t clipped_count = 0;
    bool has_strayed = false;  ///< A vertex function has gone past its reach.

private:
    /// A convex polygon on the screen, with attributes of its own.
    struct Fan {
        int count = 0;
        std::array<ScreenVertex, SetupTriangle::most_cut_vertices> screen{};
        std::array<glm::dvec3, SetupTriangle::most_cut_vertices> weights{};  ///< Of the primitive's corners.
    };

    void project_batch(const Pipeline& pipeline, VertexBatch& batch, ScreenBatch& screen) const;
    /// Returns how many it set up, or nothing if the whole cluster must take the stages.
    std::optional<int> set_up_sifted(const Pipeline& pipeline, const ViewedCluster& viewed, const SetupRules& rules,
                                     SetupTriangle* out);
    Fan project(const Pipeline& pipeline, const Clipper::Polygon& polygon);
    Fan clip_triangle(const Pipeline& pipeline, std::uint32_t word);
    Fan widen(const Pipeline& pipeline, std::uint32_t word);
    int set_up_points(const View& view, const Cluster& cluster, const SetupRules& rules, SetupTriangle* out);
    int set_up_fan(const Fan& fan, const ViewedCluster& viewed, int index, const SetupRules& rules,
                   TriangleStore& store, SetupTriangle* out);

    Simd simd_;
    TriangleSieve sieve_;
    VertexBatch batch_, polygon_batch_;
    ScreenBatch screen_, polygon_screen_;
};

}  // namespace rastile::detail
