#include "live_scene.hpp"

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "rastile/pipeline/model_transform.hpp"
#include "rastile/settings.hpp"

namespace rastile::python {

LiveScene::LiveScene(Scene loaded) : source_(loaded.source), snapshot_(std::make_shared<Scene>(loaded)) {
    loaded.source = {};
    if (!loaded.internals.empty()) {
        nodes_[next_key_++] = {std::move(loaded)};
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
        nodes_.emplace_hint(nodes_.end(), next_key_++, std::move(node));
    }
    loaded.instances.clear();
    setting_ = std::move(loaded);
}

std::shared_ptr<const Scene> LiveScene::snapshot() {
    if (snapshot_) return snapshot_;
    auto scene = std::make_shared<Scene>(setting_);
    scene->source = source_;
    for (auto& [key, node] : nodes_) {
        node.first_instance = scene->instances.size();
        // A pose could show its instances again, so a hidden node that is not rigid is left out.
        if (!node.visible && !node.is_rigid()) continue;
        scene->add(node.model, node.pose, node.id);
        for (Instance& instance : std::span(scene->instances).subspan(node.first_instance))
            instance.visible &= node.visible;
    }
    // The animated node may be gone.
    const auto animation = moment_.find("animation");
    if (animation != moment_.end() && !scene->animations.empty()) pose_scene(*scene, moment_);
    return snapshot_ = scene;
}

int LiveScene::add(Scene model) {
    model.source = {};
    nodes_[next_key_] = {std::move(model)};
    snapshot_.reset();
    return next_key_++;
}

void LiveScene::remove(int key) {
    find(key);
    nodes_.erase(key);
    snapshot_.reset();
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
    node.pose = pose;
    node.id = id;
    node.visible = visible;
    if (!node.is_rigid()) snapshot_.reset();
    if (!snapshot_) return;
    if (snapshot_.use_count() > 1) snapshot_ = std::make_shared<Scene>(*snapshot_);
    for (std::size_t index = node.first_instance; const Instance& own : node.model.instances) {
        Instance& placed = snapshot_->instances[index++];
        placed.model_to_world = detail::multiply(pose, own.model_to_world);
        placed.id = id ? id : own.id;
        placed.visible = own.visible && visible;
    }
}

void LiveScene::set_material(int key, const detail::MaterialOverride& values, const Texture& texture) {
    for (Instance& instance : find(key).model.instances) {
        if (instance.materials.empty()) instance.materials = instance.mesh.materials();
        for (Material& material : instance.materials) values.apply_to(material, texture);
    }
    snapshot_.reset();
}

void LiveScene::pose(const Settings& moment) {
    snapshot();
    if (snapshot_.use_count() > 1) snapshot_ = std::make_shared<Scene>(*snapshot_);
    pose_scene(*snapshot_, moment);
    moment_ = moment;
}

}  // namespace rastile::python
