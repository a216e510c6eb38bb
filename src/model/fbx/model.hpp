#pragma once

#include "model/fbx/cameras.hpp"
#include "model/fbx/deformers.hpp"
#include "model/fbx/takes.hpp"
#include "scene/rigging.hpp"

namespace rastile::detail::fbx {

/// All that it takes to pose an FBX file. It keeps nothing of the document.
class Model : public Animator {
public:
    struct LoadedMesh : RiggedMesh {
        std::vector<ShapeChannel> channels;
    };

    explicit Model(const Document& document) : file(document.tree.file), tree(document), space(space_of(document)) {}

    void pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const override;
    bool sets_materials() const override { return false; }

    const std::string file;
    const NodeTree tree;
    const glm::dmat4 space;
    std::deque<LoadedMesh> meshes;
    std::deque<Skin> skins;
    std::vector<DrawnNode> drawn;  ///< Their meshes are among `meshes`.
    std::vector<CameraNode> cameras;
    std::vector<double> rest_percents;  ///< By blend shape channel.
    std::vector<Take> takes;
    bool hides_nodes = false;  ///< Otherwise a pose leaves that to the host.
};

}  // namespace rastile::detail::fbx
