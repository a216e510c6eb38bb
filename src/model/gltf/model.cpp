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
    std::vector<PosedNode> posed(nodes.size());
    for (const std::size_t node : tree.order) {
        const std::optional<std::size_t> parent = tree.parents[node];
        NodeState& own = nodes[node];
        posed[node] = {parent ? multiply(posed[*parent].to_world, own.to_parent()) : own.to_parent(),
                       std::move(own.weights), own.visible && (!parent || posed[*parent].visible)};
    }
    pose_instances(drawn, posed, uses_visibility, parts.instances);

    auto instance = parts.instances.begin();
    for (const DrawnNode& item : drawn) {
        std::vector<Material> materials;
        if (sets_materials && mesh_of(item).has_animated_material) {
            for (const std::optional<std::size_t> index : mesh_of(item).materials)
                materials.push_back(material(index, overrides));
        }
        for (std::size_t copy = 0; copy < item.copies.size(); ++copy, ++instance) {
            if (!materials.empty()) replace_all_but_shaders(instance->materials, materials);
            if (!is_finite(instance->model_to_world))
                document.nodes[item.node].fail("its transform is too large to be finite");
        }
    }
    const auto world_of = [&](const Attached& item) { return item.node ? posed[*item.node].to_world : glm::dmat4(1); };
    for (std::size_t i = 0; i < lights.size(); ++i) {
        parts.lights[i] = read_light(document, lights[i].index, overrides, world_of(lights[i]));
        if (!posed[lights[i].node.value_or(0)].visible) parts.lights[i].intensity = 0;
    }
    for (std::size_t i = 0; i < cameras.size(); ++i)
        parts.cameras[i].camera = read_camera(document, cameras[i].index, overrides, world_of(cameras[i]));
}

}  // namespace rastile::detail::gltf
