#pragma once

#include <atomic>

#include "model/fbx/nodes.hpp"
#include "model/fbx/polygons.hpp"

namespace rastile::detail::fbx {

/// One slider of a blend shape. It passes through one or more morph targets in turn.
struct ShapeChannel {
    std::size_t number;  ///< See `number_channels`.
    std::size_t first_target;
    std::vector<double> full_percents;  ///< Where each target is reached.

    /// Adds its share to the weights of all the mesh's targets.
    void weigh(double percent, std::vector<float>& weights) const;
};

NodeNumbers number_channels(const Document& document);

double rest_percent_of(const Object& channel);

/// What moves a mesh's vertices.
struct Deformers {
    static bool are_on(const Object& mesh);

    Deformers() = default;
    /// Gives `polygons` its influences and morph targets. `morphed_vertices` counts for the whole file. Any thread may
    /// call this.
    Deformers(const Object& mesh, const NodeNumbers& nodes, const NodeNumbers& channel_numbers, Polygons& polygons,
              std::atomic<std::size_t>& morphed_vertices);

    /// For the mesh on one node. Nothing if it has no bones.
    std::optional<Skin> skin_on(std::size_t node, const glm::dmat4& mesh_to_node) const;

    Skin bones;  ///< Their inverse binds start from the mesh's node.
    std::vector<ShapeChannel> channels;
};

}  // namespace rastile::detail::fbx
