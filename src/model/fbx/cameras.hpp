#pragma once

#include "model/fbx/nodes.hpp"

namespace rastile::detail::fbx {

struct CameraNode {
    /// `metres` is the length of the file's unit.
    CameraNode(const Object& model, const Object& attribute, const NodeNumbers& nodes, double metres);

    /// `space` takes the file's world to ours.
    Camera camera(std::span<const PosedNode> nodes, const glm::dmat4& space) const;

    std::size_t node;
    std::optional<std::size_t> target;  ///< A node that it looks at.
    Lens lens;
};

}  // namespace rastile::detail::fbx
