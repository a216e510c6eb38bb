#include "model/gltf/model.hpp"

namespace rastile::detail::gltf {
namespace {

void replace_all_but_shaders(std::vector<Material>& materials, std::vector<Material> posed) {
    for (std::size_t i = 0; i < posed.size() && !materials.empty(); ++i)
        posed[i].shader = materials[std::min(i, materials.size() - 1)].shader;
    materials = std::move(posed);
}

void apply(const Track& track, const std::vector<float>& value, NodeState& node) {
    constexpr std::size_t most_weights = 1 << 12;
    if (track.target < Track::Target::weights) node.matrix.reset();
    if (track.target == Track::Target::translation) node.translation = {value[0], value[1], value[2]};
    if (track.target == Track::Target::rotation) node.rotation = {value[0], value[1], value[2], value[3]};
    if (track.target == Track::Target::scale) node.scale = {value[0], value[1], value[2]};
    if (track.target == Track::Target::weights) node.weights = value;
    if (track.target == Track::Target::one_weight && track.weight < most_weights) {
        node.weights.resize(std::max(node.weights.size(), track.weight + 1));
        node.weights[track.weight] = value[0];
    }
    if (track.target == Track::Target::visible) node.visible = value[0] != 0;
}

/// A skin places its mesh in the world by itself.
struct SkinPose {
    SkinPose(const Skin* skin, std::span<const glm::dmat4> to_world) {
        std::size_t mirrored = 0;
        for (std::size_t i = 0; skin != nullptr && i < skin->joints.size(); ++i) {
            joints.push_back(multiply(to_world[skin->joints[i]], skin->inverse_binds[i]));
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

Material Model::material(std::optional<std::size_t> index, const Overrides& overrides) const {
    const auto find_texture = [&](std::size_t texture, TextureUse use) { return textures.at({texture, use}); };
    Material result = read_material(document, index, overrides, find_texture, rules.alpha.has_value());
    rules.apply_to(result);
    return result;
}

bool Model::sets_materials() const {
    return std::ranges::any_of(meshes, [](const auto& entry) { return entry.second.has_animated_material; });
}

void Model::pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const {
    place(animation, seconds, parts, true);
}

void Model::place_at_rest(const PosedParts& parts) const { place(std::nullopt, 0, parts, false); }

void Model::place(std::optional<std::size_t> animation, double seconds, const PosedParts& parts,
                  bool sets_materials) const {
    std::vector<NodeState> nodes = tree.rest;
    Overrides overrides;
    std::vector<float> value;
    for (const Track& track : animation ? std::span(clips[*animation].tracks) : std::span<const Track>()) {
        track.sample(seconds, value);
        if (track.target == Track::Target::pointer) {
            overrides[track.pointer] = value;
        } else {
            apply(track, value, nodes[track.node]);
        }
    }
    std::vector<glm::dmat4> to_world(nodes.size(), glm::dmat4(1));
    for (const std::size_t node : tree.order) {
        const std::optional<std::size_t> parent = tree.parents[node];
        to_world[node] = parent ? multiply(to_world[*parent], nodes[node].to_parent()) : nodes[node].to_parent();
        if (parent && !nodes[*parent].visible) nodes[node].visible = false;
    }

    // Nodes with the same mesh, skin and weights have the same shape, and share it.
    std::map<std::tuple<const LoadedMesh*, const Skin*, std::vector<float>>, Mesh> shapes;
    auto instance = parts.instances.begin();
    for (const Drawn& item : drawn) {
        const NodeState& node = nodes[item.node];
        const bool is_morphed =
            !item.mesh->geometry.targets.empty() && std::ranges::count(node.weights, 0.0F) < std::ssize(node.weights);
        Mesh mesh(item.mesh->clusters);
        const SkinPose skin(item.skin, to_world);
        if (node.visible && (is_morphed || item.skin != nullptr)) {
            const auto [shape, is_new] = shapes.try_emplace({item.mesh, item.skin, node.weights}, mesh);
            if (is_new) shape->second = item.mesh->geometry.deformed(mesh, node.weights, skin.joints);
            mesh = shape->second;
        }
        std::vector<Material> materials;
        if (sets_materials && item.mesh->has_animated_material) {
            for (const std::optional<std::size_t> index : item.mesh->materials)
                materials.push_back(material(index, overrides));
        }
        for (const glm::dmat4& copy : item.copies) {
            instance->mesh = mesh;
            instance->model_to_world = item.skin != nullptr ? copy : multiply(to_world[item.node], copy);
            if (skin.mirror) instance->model_to_world = multiply(copy, *skin.mirror);
            if (!materials.empty()) replace_all_but_shaders(instance->materials, materials);
            if (uses_visibility) instance->visible = node.visible;
            if (!is_finite(instance++->model_to_world))
                document.nodes[item.node].fail("its transform is too large to be finite");
        }
    }
    const auto world_of = [&](const Attached& item) { return item.node ? to_world[*item.node] : glm::dmat4(1); };
    for (std::size_t i = 0; i < lights.size(); ++i) {
        parts.lights[i] = read_light(document, lights[i].index, overrides, world_of(lights[i]));
        if (!nodes[lights[i].node.value_or(0)].visible) parts.lights[i].intensity = 0;
    }
    for (std::size_t i = 0; i < cameras.size(); ++i)
        parts.cameras[i].camera = read_camera(document, cameras[i].index, overrides, world_of(cameras[i]));
}

}  // namespace rastile::detail::gltf
