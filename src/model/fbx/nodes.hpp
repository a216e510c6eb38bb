#pragma once

#include "model/fbx/document.hpp"
#include "model/rig/rig.hpp"

namespace rastile::detail::fbx {

/// What places a node. An animation can change any of the vectors. Angles are Euler's, in degrees.
struct Transform {
    enum class Inheritance {
        scale_by_axis,  ///< The parent's scale acts along the node's own axes, so nothing is sheared.
        whole,
        no_scale  ///< Maya's "segment scale compensate".
    };

    explicit Transform(const Properties& properties);

    /// The member for a property's name, or null.
    static glm::dvec3 Transform::*member_for(std::string_view property);

    glm::dvec3 translation{0}, rotation{0}, scale{1};
    glm::dvec3 rotation_offset{0}, rotation_pivot{0}, pre_rotation{0}, post_rotation{0}, scale_offset{0},
        scale_pivot{0};
    glm::dvec3 visibility{1};  ///< Only its x counts.
    int rotation_order = 0;
    bool has_rotation_space = false;  ///< Otherwise the order, and the rotations before and after, do not count.
    bool inherits_visibility = true;
    Inheritance inheritance = Inheritance::whole;
};

/// From a node's own mesh to the node. Its children do not follow this.
glm::dmat4 geometric_transform(const Properties& properties);

/// From the file's axes and units to Y up and metres.
glm::dmat4 space_of(const Document& document);

/// The file's models, numbered in its order.
struct NodeTree {
    /// Throws if they are past the limit, or in a cycle.
    explicit NodeTree(const Document& document);

    std::vector<PosedNode> place(std::span<const Transform> transforms) const;

    std::vector<Transform> rest;
    std::vector<std::optional<std::size_t>> parents;
    std::vector<std::size_t> order;  ///< Parents first.
};

/// The number of each model, while the document lasts.
using NodeNumbers = std::map<const Object*, std::size_t>;
NodeNumbers number_nodes(const Document& document);

}  // namespace rastile::detail::fbx
