#pragma once

#include "model/gltf/geometry.hpp"
#include "model/gltf/nodes.hpp"
#include "scene/parts.hpp"

namespace rastile::detail::gltf {

/// Collects the names by which a document's instances can be chosen.
class PartNames {
public:
    PartNames(const Document& document, const NodeTree& tree)
        : document_(document), tree_(tree), of_nodes_(tree.parents.size()) {}

    /// After its parent. A node with no name goes by its mesh's.
    void add_node(std::size_t node);
    /// After each primitive has gone into `geometry`. It keeps the materials that the variants give it.
    void add_primitive(const JsonNode& primitive, const Geometry& geometry);
    /// After the last of them.
    std::span<const PartRun> end_mesh();
    std::shared_ptr<const Membership> membership(std::size_t node, std::span<const PartRun> runs) const {
        return table_->share({.part = of_nodes_[node], .runs = runs});
    }

private:
    struct Added {
        const NamedPart* materials;
        std::array<std::size_t, 3> ends;  ///< By `Primitive`.
    };

    const Document& document_;
    const NodeTree& tree_;
    std::shared_ptr<PartTable> table_ = std::make_shared<PartTable>();
    std::vector<const NamedPart*> of_nodes_;
    std::vector<Added> added_;
};

}  // namespace rastile::detail::gltf
