#pragma once

#include "model/gltf/animation.hpp"
#include "model/gltf/geometry.hpp"
#include "model/gltf/materials.hpp"
#include "model/gltf/nodes.hpp"
#include "scene/parts.hpp"
#include "scene/rigging.hpp"

namespace rastile::detail::gltf {

/// One scene of a glTF file, with all that it takes to pose it.
class Model : public Animator {
public:
    explicit Model(Document json) : document(std::move(json)), tree(document) {}

    /// Each instance with an animated material gets all its materials, even at rest. Others keep what they have.
    void pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const override;
    bool sets_materials() const override;
    /// For new parts, which need no materials but their meshes'.
    void place_at_rest(const PosedParts& parts) const;
    /// With the load's options applied.
    Material material(std::optional<std::size_t> index, const Overrides& overrides) const;

    struct LoadedMesh : RiggedMesh {
        std::vector<std::optional<std::size_t>> materials;  ///< The document's number for each of its own.
        std::vector<std::uint32_t> primitive_materials;     ///< Each primitive's place in `materials`.
        std::span<const PartRun> variant_materials;
        bool has_animated_material = false;
    };
    static const LoadedMesh& mesh_of(const DrawnNode& item) { return static_cast<const LoadedMesh&>(*item.mesh); }
    /// A light or a camera, and the node that it is on.
    struct Attached {
        std::size_t index;
        std::optional<std::size_t> node;
    };

    const Document document;
    const NodeTree tree;
    std::map<std::size_t, LoadedMesh> meshes;
    std::map<std::size_t, Skin> skins;
    std::vector<DrawnNode> drawn;  ///< Their meshes are among `meshes`.
    std::vector<Attached> lights, cameras;
    std::vector<Clip> clips;
    std::map<Textures::Key, Texture> textures;
    MaterialRules rules;
    /// Otherwise a pose leaves that to the host.
    const bool uses_visibility = std::ranges::count(document.extensions, "KHR_node_visibility") > 0;

private:
    void place(std::optional<std::size_t> animation, double seconds, const PosedParts& parts,
               bool sets_materials) const;
};

}  // namespace rastile::detail::gltf
