#include "model/gltf/nodes.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::gltf {
namespace {

NodeState read_node(const Document& document, const JsonNode& json) {
    NodeState state;
    if (const auto translation = json.find("translation")) state.translation = translation->vector();
    if (const auto scale = json.find("scale")) state.scale = scale->vector();
    if (const auto rotation = json.find("rotation")) {
        const std::vector<double> numbers = rotation->numbers(4);
        state.rotation = {numbers[0], numbers[1], numbers[2], numbers[3]};
    }
    if (const auto given = json.find("matrix")) {
        const std::vector<double> numbers = given->numbers(16);
        glm::dmat4& matrix = state.matrix.emplace(1);
        for (int i = 0; i < 16; ++i) {
            if (i % 4 < 3) matrix[i / 4][i % 4] = numbers[i];
        }
    }
    const std::optional<JsonNode> mesh = json.find("mesh");
    const JsonNode& weighted = mesh && !json.find("weights") ? document.meshes[*mesh] : json;
    document.tolerate(any_value, [&] {
        for (const JsonNode& weight : weighted.items("weights"))
            state.weights.push_back(static_cast<float>(weight.number()));
    });
    const std::optional<JsonNode> visibility = document.extension(json, "KHR_node_visibility");
    if (const auto visible = visibility ? document.member(*visibility, "visible") : std::nullopt)
        document.tolerate(any_value, [&] { state.visible = visible->boolean(); });
    return state;
}

/// Whether any scene reaches each node.
std::vector<bool> nodes_in_scenes(const Document& document) {
    std::vector<bool> is_used(document.nodes.size());
    std::vector<JsonNode> waiting;
    for (const JsonNode& scene : document.scenes.items)
        std::ranges::copy(document.items(scene, "nodes"), std::back_inserter(waiting));
    while (!waiting.empty()) {
        const JsonNode reference = std::move(waiting.back());
        waiting.pop_back();
        if (!reference.is_number() ||
            !(reference.number() >= 0 && reference.number() < static_cast<double>(is_used.size())))
            continue;
        const auto node = static_cast<std::size_t>(reference.number());
        if (!is_used[node])
            std::ranges::copy(document.items(document.nodes[node], "children"), std::back_inserter(waiting));
        is_used[node] = true;
    }
    return is_used;
}

}  // namespace

glm::dmat4 NodeState::to_parent() const {
    if (matrix) return *matrix;
    const double squared_length = glm::dot(rotation, rotation), twice = squared_length > 0 ? 2 / squared_length : 0;
    const glm::dvec3 axis = rotation;
    glm::dmat4 result(1);
    for (int column = 0; column < 3; ++column) {
        const glm::dvec3 basis = result[column], swept = glm::cross(axis, basis);
        result[column] = {(basis + (swept * rotation.w + glm::cross(axis, swept)) * twice) * scale[column], 0};
    }
    result[3] = {translation, 1};
    return result;
}

NodeTree::NodeTree(const Document& document) : rest(document.nodes.size()), parents(rest.size()) {
    const List& nodes = document.nodes;
    if (nodes.size() > limits::instances)
        document.root.at("nodes").fail(fmt::format("it is past the limit of {} nodes", limits::instances));
    std::vector<bool> is_unreadable(nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node)
        is_unreadable[node] = !document.tolerate(any_node, [&] { rest[node] = read_node(document, nodes[node]); });
    const std::vector<bool> is_used = nodes_in_scenes(document);
    is_faulty = is_unreadable;
    if (link(document, is_used, true)) return;
    // A node outside the scenes may move one that is in them, but must not spoil it.
    is_faulty = is_unreadable;
    link(document, is_used, false);
}

bool NodeTree::link(const Document& document, const std::vector<bool>& is_used, bool links_to_used) {
    const List& nodes = document.nodes;
    bool is_sound = true;
    std::vector<std::vector<std::size_t>> children(nodes.size());
    std::ranges::fill(parents, std::nullopt);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
        for (const JsonNode& reference : document.items(nodes[node], "children")) {
            is_sound &= document.tolerate({any_node.kind, "this child is left out"}, [&] {
                const std::size_t child = nodes.index(reference);
                if (!links_to_used && is_used[child] && !is_used[node]) return;
                if (parents[child]) reference.fail(fmt::format("node {} has two parents, or is in a cycle", child));
                parents[children[node].emplace_back(child)] = node;
            });
        }
    }
    std::vector<std::size_t> waiting;
    for (std::size_t node = nodes.size(); node-- > 0;) {
        if (!parents[node]) waiting.push_back(node);
    }
    order.clear();
    std::vector<bool> is_reached(nodes.size());
    while (!waiting.empty()) {
        const std::size_t node = order.emplace_back(waiting.back());
        is_reached[node] = true;
        if (is_faulty[parents[node].value_or(node)]) is_faulty[node] = true;
        waiting.pop_back();
        waiting.insert(waiting.end(), children[node].rbegin(), children[node].rend());
    }
    for (std::size_t node = 0; node < nodes.size(); ++node) {
        if (is_reached[node]) continue;
        is_faulty[node] = true;
        document.tolerate(any_node, [&] { nodes[node].fail("this node is in a cycle, or below one"); });
    }
    return is_sound && std::find(is_faulty.begin(), is_faulty.end(), true) == is_faulty.end();
}

std::vector<std::size_t> NodeTree::nodes_of(const Document& document, std::optional<std::size_t> scene) const {
    std::vector<bool> is_shown(rest.size(), !scene);
    for (const JsonNode& root : scene ? document.items(document.scenes[*scene], "nodes") : std::vector<JsonNode>())
        document.tolerate(any_node, [&] { is_shown[document.nodes.index(root)] = true; });
    std::vector<std::size_t> shown;
    for (const std::size_t node : order) {
        if (!is_faulty[node] && (is_shown[node] || is_shown[parents[node].value_or(node)]))
            is_shown[shown.emplace_back(node)] = true;
    }
    return shown;
}

Skin read_skin(Buffers& buffers, const JsonNode& json) {
    Skin skin;
    auto& [joints, inverse_binds] = skin;
    for (const JsonNode& joint : json.at("joints").items()) joints.push_back(buffers.document.nodes.index(joint));
    inverse_binds.resize(joints.size(), glm::dmat4(1));
    const std::optional<JsonNode> reference = json.find("inverseBindMatrices");
    if (!reference) return skin;
    const Accessor matrices(buffers, *reference, 16, 16);
    if (matrices.count < joints.size())
        reference->fail(fmt::format("it has {} matrices for {} joints", matrices.count, joints.size()));
    for (std::size_t i = 0; i < joints.size(); ++i) inverse_binds[i] = matrices.matrix(i);
    return skin;
}

std::vector<glm::dmat4> read_copies(Buffers& buffers, const JsonNode& node) {
    const std::optional<JsonNode> instancing = buffers.document.extension(node, "EXT_mesh_gpu_instancing");
    std::vector<NodeState> states;
    const auto read = [&](const std::string& name, int components, auto member) {
        const std::optional<JsonNode> reference = instancing ? instancing->at("attributes").find(name) : std::nullopt;
        if (!reference) return;
        const Accessor values(buffers, *reference, components, components);
        if (values.count > limits::instances)
            reference->fail(fmt::format("it is past the limit of {} instances", limits::instances));
        if (!states.empty() && states.size() != values.count)
            reference->fail("its count differs from that of the other attributes");
        states.resize(values.count);
        for (std::size_t i = 0; i < values.count; ++i) states[i].*member = values.vector(i);
    };
    read("TRANSLATION", 3, &NodeState::translation);
    read("ROTATION", 4, &NodeState::rotation);
    read("SCALE", 3, &NodeState::scale);
    std::vector<glm::dmat4> copies(std::max<std::size_t>(states.size(), 1), glm::dmat4(1));
    std::ranges::transform(states, copies.begin(), &NodeState::to_parent);
    return copies;
}

Light::Type light_type(const JsonNode& light) {
    const JsonNode type = light.at("type");
    if (type.text() == "point") return Light::Type::point;
    if (type.text() == "spot") return Light::Type::spot;
    if (type.text() != "directional") type.fail("expected directional, point or spot");
    return Light::Type::directional;
}

Light read_light(const Document& document, std::size_t index, const Overrides& overrides, const glm::dmat4& to_world) {
    const Property json(document, document.lights[index],
                        fmt::format("/extensions/KHR_lights_punctual/lights/{}", index), overrides);
    const glm::dmat4 pose = rigid(to_world);
    const double outer = std::clamp(
        json["spot"].number("outerConeAngle").value_or(std::numbers::pi / 4) * degrees_per_radian, 0.01, 89.9);
    const double inner = std::clamp(json["spot"].number("innerConeAngle", 0) * degrees_per_radian, 0.0, outer);
    const double range = json.number("range").value_or(0);
    return {.type = light_type(document.lights[index]),
            .from = pose[2],
            .position = pose[3],
            .target = pose[3] - pose[2],
            .angle = outer,
            .softness = 1 - inner / outer,
            .color = linear_to_srgb(json.vector("color", glm::vec3(1))),
            .intensity = std::max(json.number("intensity", 1), 0.0F) / std::numbers::pi_v<float>,
            .range = range > 0 ? std::optional(range) : std::nullopt,
            .fades_like_gltf = true};
}

Camera read_camera(const Document& document, std::size_t index, const Overrides& overrides,
                   const glm::dmat4& to_world) {
    const Property json(document, document.cameras[index], fmt::format("/cameras/{}", index), overrides);
    const std::optional<JsonNode> type = json.find("type");
    const bool is_parallel = type && type->is_text() && type->text() == "orthographic";
    const Property lens = json[is_parallel ? "orthographic" : "perspective"];
    const double height = 2 * std::abs(lens.number("ymag").value_or(1)),
                 width = 2 * std::abs(lens.number("xmag").value_or(0));
    const double degrees = lens.number("yfov").value_or(1) * degrees_per_radian;
    return {.camera_to_world = rigid(to_world),
            .lens = is_parallel
                        ? Lens(Orthographic{.height = height, .least_aspect = height > 0 ? width / height : 0})
                        : Lens(FieldOfView{.degrees = degrees, .least_aspect = lens.number("aspectRatio").value_or(0)}),
            .near_plane = lens.number("znear"),
            .far_plane = lens.number("zfar")};
}

}  // namespace rastile::detail::gltf
