// What glTF and FBX share of posing. Each works out its nodes in its own way, and this puts the meshes on them.
#pragma once

#include "model/rig/geometry.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

struct RiggedMesh {
    Geometry geometry;
    std::shared_ptr<ClusteredMesh> clusters;
};

struct Skin {
    std::vector<std::size_t> joints;  ///< Nodes.
    std::vector<glm::dmat4> inverse_binds;
};

/// A node with a mesh. Each copy is an instance, in order.
struct DrawnNode {
    std::size_t node;
    const RiggedMesh* mesh;
    const Skin* skin;
    std::vector<glm::dmat4> copies;  ///< From the mesh to the node or, with a skin, within the world.
};

/// A node at one moment.
struct PosedNode {
    glm::dmat4 to_world{1};
    std::vector<float> weights{};  ///< Of its mesh's morph targets.
    bool visible = true;
};

/// Gives each instance its mesh and its place. Without `sets_visibility`, that is left to the host.
void pose_instances(std::span<const DrawnNode> drawn, std::span<const PosedNode> nodes, bool sets_visibility,
                    std::span<Instance> instances);

/// A node's place and direction, without its scale.
glm::dmat4 rigid(const glm::dmat4& matrix);

}  // namespace rastile::detail
