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

    struct LoadedMesh {
        std::vector<std::optional<std::size_t>> materials;  ///< The document's number for each of its own.
        std::vector<std::uint32_t> primitive_materials;     ///< Each primitive's place in `materials`.
        Geometry geometry;
        std::shared_ptr<ClusteredMesh> clusters;
        std::span<const PartRun> variant_materials;
        bool has_animated_material = false;
    };
    /// A node with a mesh. Each copy is an instance, in order.
    struct Drawn {
        std::size_t node;
        const LoadedMesh* mesh;
        const Skin* skin;
        std::vector<glm::dmat4> copies;
    };
    /// A light or a camera, and the node that it is on.
    struct Attached {
        std::size_t index;
        std::optional<std::size_t> node;
    };

    const Document document;
    const NodeTree tree;
    std::map<std::size_t, LoadedMesh> meshes;
    std::map<std::size_t, Skin> skins;
    std::vector<Drawn> drawn;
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
