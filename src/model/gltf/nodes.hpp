#pragma once

#include "model/gltf/accessor.hpp"
#include "model/gltf/property.hpp"
#include "model/rig/rig.hpp"

namespace rastile::detail::gltf {

/// What an animation can change of a node.
struct NodeState {
    glm::dvec3 translation{0}, scale{1};
    glm::dvec4 rotation{0, 0, 0, 1};
    std::optional<glm::dmat4> matrix{};  ///< Instead of those three.
    std::vector<float> weights{};
    bool visible = true;

    glm::dmat4 to_parent() const;
};

/// The document's nodes as a forest. A faulty node is left out, with all below it.
struct NodeTree {
    explicit NodeTree(const Document& document);

    /// Those below the roots of a scene, parents first. With no scene, all of them.
    std::vector<std::size_t> nodes_of(const Document& document, std::optional<std::size_t> scene) const;

    std::vector<NodeState> rest;
    std::vector<std::optional<std::size_t>> parents;
    std::vector<std::size_t> order;  ///< Parents first.
    std::vector<bool> is_faulty;

private:
    /// Returns whether there was no fault.
    bool link(const Document& document, const std::vector<bool>& is_used, bool links_to_used);
};

Skin read_skin(Buffers& buffers, const JsonNode& json);

/// Where a node's mesh is drawn, from the node: once, unless it has EXT_mesh_gpu_instancing.
std::vector<glm::dmat4> read_copies(Buffers& buffers, const JsonNode& node);

/// Throws unless it is one of the three that glTF has.
Light::Type light_type(const JsonNode& light);
Light read_light(const Document& document, std::size_t index, const Overrides& overrides, const glm::dmat4& to_world);
Camera read_camera(const Document& document, std::size_t index, const Overrides& overrides, const glm::dmat4& to_world);

}  // namespace rastile::detail::gltf
