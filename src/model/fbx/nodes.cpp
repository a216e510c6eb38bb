// The chain is that of the FBX SDK's manual, "Computing transformation matrices":
//
//   T · Roffset · Rpivot · Rpre · R · Rpost⁻¹ · Rpivot⁻¹ · Soffset · Spivot · S · Spivot⁻¹
#include "model/fbx/nodes.hpp"

#include "base/fail.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::fbx {
namespace {

constexpr auto transform_members = std::to_array<std::pair<std::string_view, glm::dvec3 Transform::*>>({
    {"Lcl Translation", &Transform::translation},
    {"Lcl Rotation", &Transform::rotation},
    {"Lcl Scaling", &Transform::scale},
    {"RotationOffset", &Transform::rotation_offset},
    {"RotationPivot", &Transform::rotation_pivot},
    {"PreRotation", &Transform::pre_rotation},
    {"PostRotation", &Transform::post_rotation},
    {"ScalingOffset", &Transform::scale_offset},
    {"ScalingPivot", &Transform::scale_pivot},
    {"Visibility", &Transform::visibility},
});

int choice_in(const Properties& properties, std::string_view name, int otherwise, int most) {
    const double number = properties.number(name, otherwise);
    return number >= 0 && number <= most ? static_cast<int>(number) : otherwise;
}

glm::dmat4 euler_rotation(const glm::dvec3& degrees, int order = 0) {
    constexpr std::array<std::string_view, 6> orders{"xyz", "xzy", "yzx", "yxz", "zxy", "zyx"};
    glm::dmat4 matrix(1);
    for (const char letter : orders.at(order)) {
        const int axis = letter - 'x';
        if (degrees[axis] != 0) matrix = multiply(rotation(glm::dmat3(1)[axis], degrees[axis]), matrix);
    }
    return matrix;
}

glm::dmat4 turn_of(const Transform& node) {
    if (!node.has_rotation_space) return euler_rotation(node.rotation);
    return multiply(euler_rotation(node.pre_rotation), multiply(euler_rotation(node.rotation, node.rotation_order),
                                                                glm::transpose(euler_rotation(node.post_rotation))));
}

/// Where the pivots leave the node's origin, in its parent's space.
glm::dvec3 origin_of(const Transform& node, const glm::dmat4& turn) {
    const glm::dvec3 scaled = node.scale_offset + node.scale_pivot - node.scale * node.scale_pivot;
    return node.translation + node.rotation_offset + node.rotation_pivot +
           transform_direction(turn, scaled - node.rotation_pivot);
}

/// Of the levels of detail in a group, the first is the finest.
void hide_coarser_levels(const Object& model, const NodeNumbers& numbers, std::vector<Transform>& transforms) {
    const Object* attribute = model.first("NodeAttribute");
    if (attribute == nullptr || attribute->subkind() != "LodGroup") return;
    for (std::size_t level = 0; const Object* child : model.linked("Model"))
        transforms[numbers.at(child)].visibility.x = level++ == 0 ? 1 : 0;
}

}  // namespace

Transform::Transform(const Properties& properties)
    : rotation_order(choice_in(properties, "RotationOrder", 0, 5)),
      has_rotation_space(properties.number("RotationActive", 0) != 0 &&
                         properties.number("RotationSpaceForLimitOnly", 0) == 0),
      inherits_visibility(properties.number("Visibility Inheritance", 1) != 0),
      inheritance(static_cast<Inheritance>(choice_in(properties, "InheritType", 1, 2))) {
    for (const auto& [name, member] : transform_members) this->*member = properties.vector(name, this->*member);
}

glm::dvec3 Transform::*Transform::member_for(std::string_view property) {
    const auto found = std::ranges::find_if(transform_members, [&](const auto& row) { return row.first == property; });
    return found != transform_members.end() ? found->second : nullptr;
}

glm::dmat4 geometric_transform(const Properties& properties) {
    return multiply(translation(properties.vector("GeometricTranslation", glm::dvec3(0))),
                    multiply(euler_rotation(properties.vector("GeometricRotation", glm::dvec3(0))),
                             scaling(properties.vector("GeometricScaling", glm::dvec3(1)))));
}

glm::dmat4 space_of(const Document& document) {
    const double centimetres = document.settings.number("UnitScaleFactor", 1);
    glm::dmat4 axes{glm::dmat3(0)};
    for (int row = 0; const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
        axes[choice_in(document.settings, name, row, 2)][row] = document.settings.number(name + "Sign", 1) < 0 ? -1 : 1;
        ++row;
    }
    const bool is_sane = centimetres > 1e-12 && centimetres < 1e12;
    return multiply(scaling(glm::dvec3((is_sane ? centimetres : 1) / 100)),
                    linear_determinant(axes) != 0 ? axes : glm::dmat4(1));
}

NodeNumbers number_nodes(const Document& document) {
    NodeNumbers numbers;
    for (const Object* model : document.all("Model")) numbers.try_emplace(model, numbers.size());
    return numbers;
}

NodeTree::NodeTree(const Document& document) {
    const std::vector<const Object*> models = document.all("Model");
    if (models.size() > limits::instances)
        models[limits::instances]->element.fail(fmt::format("it is past the limit of {} nodes", limits::instances));
    const NodeNumbers numbers = number_nodes(document);
    std::vector<std::vector<std::size_t>> children(models.size());
    for (const Object* model : models) {
        const auto is_parent = [](const Object::Link& link) {
            return link.property.empty() && link.object->kind() == "Model";
        };
        const auto link = std::ranges::find_if(model->owners, is_parent);
        const std::optional<std::size_t> parent =
            link != model->owners.end() ? std::optional(numbers.at(link->object)) : std::nullopt;
        (parent ? children[*parent] : order).push_back(rest.size());
        parents.push_back(parent);
        rest.emplace_back(model->properties);
    }
    for (const Object* model : models) hide_coarser_levels(*model, numbers, rest);
    std::vector<bool> is_reached(models.size());
    for (std::size_t done = 0; done < order.size();) {
        const std::size_t node = order[done++];
        is_reached[node] = true;
        std::ranges::copy(children[node], std::back_inserter(order));
    }
    if (order.size() < models.size())
        models[std::find(is_reached.begin(), is_reached.end(), false) - is_reached.begin()]->element.fail(
            "this node is in a cycle, or below one");
}

std::vector<PosedNode> NodeTree::place(std::span<const Transform> transforms) const {
    using Inheritance = Transform::Inheritance;
    // A node's place in the world is `unscaled` times `scale`. That is its own scale times what it has `inherited`.
    struct Factors {
        glm::dmat4 unscaled{1};
        glm::dvec3 scale{1}, inherited{1};
    };
    std::vector<Factors> factors(transforms.size());
    std::vector<PosedNode> posed(transforms.size());
    for (const std::size_t node : order) {
        const Transform& own = transforms[node];
        const std::optional<std::size_t> parent = parents[node];
        const Factors above = parent ? factors[*parent] : Factors();
        const bool is_whole = own.inheritance == Inheritance::whole;
        glm::dmat4 local = turn_of(own);
        local[3] = {origin_of(own, local) * (is_whole ? glm::dvec3(1) : above.scale), 1};
        Factors& result = factors[node];
        result.unscaled = multiply(is_whole && parent ? posed[*parent].to_world : above.unscaled, local);
        if (!is_whole) result.inherited = own.inheritance == Inheritance::no_scale ? above.inherited : above.scale;
        result.scale = own.scale * result.inherited;
        posed[node].to_world = multiply(result.unscaled, scaling(result.scale));
        posed[node].visible = own.visibility.x != 0 && (!parent || !own.inherits_visibility || posed[*parent].visible);
    }
    return posed;
}

}  // namespace rastile::detail::fbx
