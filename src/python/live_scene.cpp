#include "live_scene.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "job/setting_readers.hpp"
#include "rastile/pipeline/model_transform.hpp"
#include "rastile/settings.hpp"

namespace rastile::python {
namespace {

/// Under one object ID, triangle IDs run on through all of a node's meshes, in the order of `Scene.faces`.
void number_triangles(const LiveScene::Node& node, std::span<Instance> placed) {
    std::size_t count = 0;
    for (const bool visible : {true, false}) {
        for (std::size_t i = 0; i < placed.size(); ++i) {
            const Instance& own = node.model.instances[i];
            if (own.visible != visible) continue;
            placed[i].first_triangle_id = node.id ? static_cast<std::int32_t>(count) : own.first_triangle_id;
            count += own.mesh.triangle_count();
        }
    }
}

}  // namespace

LiveScene::LiveScene(Scene loaded) : source_(loaded.source), snapshot_(std::make_shared<Scene>(loaded)) {
    loaded.source = {};
    if (!loaded.internals.empty()) {
        count_ids(nodes_[next_key_++] = {std::move(loaded)}, 1);
        return;
    }
    for (Instance& instance : loaded.instances) {
        const auto id = instance.id || loaded.instances.size() == 1 ? instance.id : next_key_;
        Node node{{},
                  std::exchange(instance.model_to_world, glm::dmat4(1)),
                  id,
                  std::exchange(instance.visible, true),
                  nodes_.size()};
        node.model.instances.push_back(std::move(instance));
        count_ids(node, 1);
        nodes_.emplace_hint(nodes_.end(), next_key_++, std::move(node));
    }
    loaded.instances.clear();
    setting_ = std::move(loaded);
}

Settings LiveScene::with_own_moment(const Settings& given) try {
    Settings own = moment_ ? Settings() : source_.settings;
    std::erase_if(own, [](const auto& setting) { return setting.first != "animation" && setting.first != "time"; });
    if (own.contains("animation")) detail::chosen_animation(*snapshot(), detail::read_settings(own));
    return merge_settings(own, given);
} catch (const Error&) {
    return given;  // the animation has gone with its node
}

std::shared_ptr<const Scene> LiveScene::snapshot() {
    if (snapshot_) return snapshot_;
    auto scene = std::make_shared<Scene>(setting_);
    scene->source = source_;
    for (auto& [key, node] : nodes_) {
        node.first_instance = scene->instances.size();
        // A pose could show its instances again, so a hidden node that is not rigid is left out.
        if (!node.visible && !node.is_rigid()) continue;
        const Environment before = scene->environment;
        scene->add(node.model, to_world(node), node.id);
        if (!node.visible) scene->environment = before;
        const std::span placed = std::span(scene->instances).subspan(node.first_instance);
        for (Instance& instance : placed) instance.visible &= node.visible;
        number_triangles(node, placed);
    }
    if (const auto moment = moment_in(*scene)) scene->pose(moment->first, moment->second);
    return snapshot_ = scene;
}

std::optional<std::pair<std::size_t, double>> LiveScene::moment_in(const Scene& scene) const {
    if (!moment_) return std::nullopt;
    std::ptrdiff_t namesakes = 0;
    for (std::size_t place = 0; place < scene.animations.size(); ++place) {
        if (scene.animations[place].name == moment_->animation && namesakes++ == moment_->earlier_namesakes)
            return std::pair(place, moment_->seconds);
    }
    return std::nullopt;  // its node is hidden or gone
}

int LiveScene::add(Scene model) {
    model.source = {};
    count_ids(nodes_[next_key_] = {std::move(model)}, 1);
    snapshot_.reset();
    return next_key_++;
}

void LiveScene::count_ids(const Node& node, int change) {
    const auto count = [&](std::int32_t id) {
        if ((id_counts_[id] += change) == 0) id_counts_.erase(id);
    };
    if (node.id) return count(*node.id);
    for (const Instance& instance : node.model.instances) {
        if (instance.id) count(*instance.id);
    }
}

std::int32_t LiveScene::unused_id() const {
    std::int32_t least = next_key_;
    for (auto used = id_counts_.find(least); used != id_counts_.end() && used->first == least; ++used) ++least;
    return least;
}

void LiveScene::set_parent(int key, int parent) {
    find(parent).children.push_back(key);
    find(key).parent = parent;
    snapshot_.reset();
}

std::vector<int> LiveScene::family_of(int key) const {
    std::vector<int> family{key};
    for (std::size_t i = 0; i < family.size(); ++i)
        std::ranges::copy(node(family[i]).children, std::back_inserter(family));
    return family;
}

glm::dmat4 LiveScene::to_world(const Node& node) const {
    glm::dmat4 matrix = node.pose;
    for (std::optional<int> above = node.parent; above; above = nodes_.at(*above).parent)
        matrix = detail::multiply(nodes_.at(*above).pose, matrix);
    return matrix;
}

std::vector<int> LiveScene::remove(int key) {
    std::vector<int> family = family_of(key);
    if (const std::optional<int> parent = node(key).parent) std::erase(find(*parent).children, key);
    for (const int each : family) {
        count_ids(node(each), -1);
        nodes_.erase(each);
    }
    snapshot_.reset();
    return family;
}

const LiveScene::Node& LiveScene::node(int key) const {
    if (!nodes_.contains(key)) detail::fail("this node has been removed from its scene");
    return nodes_.at(key);
}

LiveScene::Node& LiveScene::find(int key) {
    node(key);
    return nodes_.at(key);
}

std::vector<int> LiveScene::keys() const {
    std::vector<int> keys;
    keys.reserve(nodes_.size());
    for (const auto& entry : nodes_) keys.push_back(entry.first);
    return keys;
}

void LiveScene::place(int key, const glm::dmat4& pose, std::optional<std::int32_t> id, bool visible) {
    const detail::StandardFloats floats;
    ModelTransform{pose};  // throws if it is unusable
    Node& node = find(key);
    const bool relights = visible != node.visible && node.model.environment;
    count_ids(node, -1);
    node.pose = pose;
    node.id = id;
    node.visible = visible;
    count_ids(node, 1);
    if (relights) snapshot_.reset();
    for (const int each : family_of(key)) refresh(nodes_.at(each));
}

void LiveScene::refresh(const Node& node) {
    if (!node.is_rigid()) snapshot_.reset();
    if (!snapshot_) return;
    if (snapshot_.use_count() > 1) snapshot_ = std::make_shared<Scene>(*snapshot_);
    const glm::dmat4 matrix = to_world(node);
    for (std::size_t index = node.first_instance; const Instance& own : node.model.instances) {
        Instance& placed = snapshot_->instances[index++];
        placed.mesh = own.mesh;
        placed.model_to_world = detail::multiply(matrix, own.model_to_world);
        placed.id = node.id ? node.id : own.id;
        placed.visible = own.visible && node.visible;
    }
    number_triangles(node, std::span(snapshot_->instances).subspan(node.first_instance, node.model.instances.size()));
}

const Mesh& LiveScene::mesh_of(int key) const {
    const Scene& model = node(key).model;
    if (model.instances.size() != 1)
        detail::fail("only a node of one mesh has vertices, but this has {}; add each of its meshes by itself",
                     model.instances.size());
    if (!model.internals.empty()) detail::fail("an animation moves this node's vertices; add its mesh by itself");
    return model.instances[0].mesh;
}

void LiveScene::set_mesh(int key, const Mesh& mesh) {
    const detail::StandardFloats floats;
    mesh_of(key);
    find(key).model.instances[0].mesh = mesh;
    refresh(node(key));
}

void LiveScene::set_material(int key, const detail::MaterialEdit& edit) {
    Scene& model = find(key).model;
    detail::Edits edits{.materials = {edit}};
    if (edit.name != detail::MaterialEdit().name) edits.check_names(model.instances);
    edits.apply_to(model);
    snapshot_.reset();
}

void LiveScene::pose(const Settings& moment) {
    snapshot();
    if (snapshot_.use_count() > 1) snapshot_ = std::make_shared<Scene>(*snapshot_);
    pose_scene(*snapshot_, moment);
    const std::vector<Animation>& all = snapshot_->animations;
    if (all.empty()) return;
    const detail::SettingValues values = detail::read_settings(moment);
    const auto chosen = all.begin() + static_cast<std::ptrdiff_t>(detail::chosen_animation(*snapshot_, values));
    moment_ = {chosen->name, std::ranges::count(all.begin(), chosen, chosen->name, &Animation::name),
               values.number("time").value_or(0)};
}

}  // namespace rastile::python
