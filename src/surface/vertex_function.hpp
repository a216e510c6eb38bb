// A user's vertex function runs in two places. If it moves vertices, it is the first stage of each cluster that is
// drawn. Its varyings are worked out later, and only for the corners of triangles that show.
#pragma once

#include "surface/view_context.hpp"

namespace rastile::detail {

/// What `Vertex::internals` points to.
struct VertexPlace {
    VertexPlace(const ViewContext& context, std::uint32_t index);

    /// Vertex `number` of one of the instance's clusters.
    Vertex vertex(const Cluster& cluster, int number) const;

    const ViewContext& view;
    const DrawnInstance& instance;
    std::uint32_t instance_index;
};

/// The cluster, on moved vertices that it keeps in `store`. Sets `has_strayed` if one had to be held back.
Cluster move_cluster(const VertexPlace& place, const Cluster& cluster, const AdaptedVertexFunction& function,
                     Arena<MeshVertex>& store, bool& has_strayed);

}  // namespace rastile::detail
