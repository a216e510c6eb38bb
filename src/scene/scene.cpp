#include "rastile/scene.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "scene/rigging.hpp"

namespace rastile {

using namespace detail;

namespace {

using PartCounts = glm::vec<3, std::size_t>;

PartCounts part_counts(const Scene& scene) {
    return {scene.instances.size(), scene.lights.size(), scene.cameras.size()};
}

PosedParts parts_of(Scene& scene, const PartCounts& first, const PartCounts& count) {
    if (glm::any(glm::greaterThan(first + count, part_counts(scene))))
        fail("the scene cannot be posed: instances, lights or cameras of an animated model were removed");
    return {std::span(scene.instances).subspan(first.x, count.x), std::span(scene.lights).subspan(first.y, count.y),
            std::span(scene.cameras).subspan(first.z, count.z)};
}

void move_parts(const PosedParts& parts, const glm::dmat4& matrix) {
    for (Instance& instance : parts.instances) instance.model_to_world = multiply(matrix, instance.model_to_world);
    for (Light& light : parts.lights) {
        light.from = transform_direction(matrix, light.from);
        light.position = transform_point(matrix, light.position);
        light.target = transform_point(matrix, light.target);
    }
    for (NamedCamera& named : parts.cameras)
        named.camera.camera_to_world = multiply(matrix, named.camera.camera_to_world);
}

/// The place in `known` of each of `added`, after appending the new ones. The nth of a name joins the nth.
std::vector<std::size_t> merge_animations(std::vector<Animation>& known, const std::vector<Animation>& added) {
    std::vector<std::size_t> places;
    for (const Animation& animation : added) {
        std::size_t place = 0;
        while (place < known.size() && (known[place].name != animation.name || std::ranges::count(places, place) > 0))
            ++place;
        if (place == known.size()) known.push_back(animation);
        known[place].seconds = std::max(known[place].seconds, animation.seconds);
        places.push_back(place);
    }
    return places;
}

}  // namespace

void Scene::add(const Scene& model, const glm::dmat4& model_to_world, std::optional<std::int32_t> id) {
    if (&model == this) return add(Scene(model), model_to_world, id);
    const StandardFloats floats;
    const PartCounts first = part_counts(*this);
    instances.insert(instances.end(), model.instances.begin(), model.instances.end());
    lights.insert(lights.end(), model.lights.begin(), model.lights.end());
    cameras.insert(cameras.end(), model.cameras.begin(), model.cameras.end());
    const PosedParts parts = parts_of(*this, first, part_counts(model));
    move_parts(parts, model_to_world);
    for (Instance& instance : parts.instances) instance.id = id ? id : instance.id;
    if (!environment) environment = model.environment;

    const std::vector<std::size_t> places = merge_animations(animations, model.animations);
    for (const std::shared_ptr<const Rigging>& own : model.internals) {
        Rigging rigging = *own;
        for (std::size_t& animation : rigging.animations) animation = places.at(animation);
        rigging.first += first;
        rigging.model_to_world = multiply(model_to_world, rigging.model_to_world);
        internals.push_back(std::make_shared<const Rigging>(std::move(rigging)));
    }
}

void Scene::pose(std::size_t animation, double seconds) {
    const StandardFloats floats;
    if (animation >= animations.size())
        fail("there is no animation {}: the scene has {}", animation, animations.size());
    if (std::isnan(seconds)) fail("the time of a pose must be a number");
    for (const std::shared_ptr<const Rigging>& rigging : internals) {
        const std::size_t own = std::ranges::find(rigging->animations, animation) - rigging->animations.begin();
        const PosedParts parts = parts_of(*this, rigging->first, rigging->count);
        rigging->animator->pose(own < rigging->animations.size() ? std::optional(own) : std::nullopt, seconds, parts);
        move_parts(parts, rigging->model_to_world);
    }
}

}  // namespace rastile
