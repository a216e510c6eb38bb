#include "model/rig/rig.hpp"

#include <map>

namespace rastile::detail {
namespace {

/// A skin places its mesh in the world by itself.
struct SkinPose {
    SkinPose(const Skin* skin, std::span<const PosedNode> nodes) {
        std::size_t mirrored = 0;
        for (std::size_t i = 0; skin != nullptr && i < skin->joints.size(); ++i) {
            joints.push_back(multiply(nodes[skin->joints[i]].to_world, skin->inverse_binds[i]));
            mirrored += linear_determinant(joints.back()) < 0 ? 1 : 0;
        }
        if (2 * mirrored <= joints.size()) return;
        mirror = scaling({-1, 1, 1});
        for (glm::dmat4& joint : joints) joint = multiply(*mirror, joint);
    }

    std::vector<glm::dmat4> joints;
    /// Taken out of the joints and left to the instance, whose matrix says which side of a face is its front.
    std::optional<glm::dmat4> mirror;
};

}  // namespace

void pose_instances(std::span<const DrawnNode> drawn, std::span<const PosedNode> nodes, bool sets_visibility,
                    std::span<Instance> instances) {
    // Nodes with the same mesh, skin and weights have the same shape, and share it.
    std::map<std::tuple<const RiggedMesh*, const Skin*, std::vector<float>>, Mesh> shapes;
    auto instance = instances.begin();
    for (const DrawnNode& item : drawn) {
        const PosedNode& node = nodes[item.node];
        const bool is_morphed =
            !item.mesh->geometry.targets.empty() && std::ranges::count(node.weights, 0.0F) < std::ssize(node.weights);
        Mesh mesh(item.mesh->clusters);
        const SkinPose skin(item.skin, nodes);
        if (node.visible && (is_morphed || item.skin != nullptr)) {
            const auto [shape, is_new] = shapes.try_emplace({item.mesh, item.skin, node.weights}, mesh);
            if (is_new) shape->second = item.mesh->geometry.deformed(mesh, node.weights, skin.joints);
            mesh = shape->second;
        }
        for (const glm::dmat4& copy : item.copies) {
            instance->mesh = mesh;
            instance->model_to_world = item.skin != nullptr ? copy : multiply(node.to_world, copy);
            if (skin.mirror) instance->model_to_world = multiply(copy, *skin.mirror);
            if (sets_visibility) instance->visible = node.visible;
            ++instance;
        }
    }
}

glm::dmat4 rigid(const glm::dmat4& matrix) {
    glm::dvec3 back = unit_or_zero(matrix[2]), right = unit_or_zero(glm::cross(glm::dvec3(matrix[1]), back));
    if (right == glm::dvec3(0)) return translation(matrix[3]);
    return {{right, 0}, {glm::cross(back, right), 0}, {back, 0}, matrix[3]};
}

}  // namespace rastile::detail
