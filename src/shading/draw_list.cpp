#include "shading/draw_list.hpp"

#include <mutex>

#include "base/fail.hpp"
#include "rastile/limits.hpp"
#include "scene/extent.hpp"

namespace rastile::detail {

void DrawList::prepare(const Scene& scene) {
    if (scene.instances.size() > limits::instances)
        fail("the scene is past the limit of {} instances", limits::instances);
    instances.resize(scene.instances.size());
    first_override_.resize(instances.size());
    cluster_count = primitive_count = 0;
    std::size_t draws = 0, overrides = 0;
    for (std::size_t index = 0; index < instances.size(); ++index) {
        const Instance& instance = scene.instances[index];
        const ClusteredMesh& mesh = instance.mesh.internals();
        if (instance.materials.size() > 1 && instance.materials.size() != mesh.linear_materials.size()) {
            fail("instance {} has {} materials, but its mesh has {}", index, instance.materials.size(),
                 mesh.linear_materials.size());
        }
        DrawnInstance& drawn = instances[index];
        drawn.id = instance.id || instances.size() == 1 ? instance.id : static_cast<std::int32_t>(index);
        drawn.first_draw =
            static_cast<std::int32_t>(std::exchange(draws, draws + mesh.linear_materials.size() * parts_per_material));
        drawn.first_cluster = std::exchange(cluster_count, cluster_count + mesh.clusters.size());
        first_override_[index] = std::exchange(overrides, overrides + instance.materials.size());
        primitive_count += mesh.primitive_count();
    }
    if (std::max(primitive_count, draws) > limits::scene_primitives)
        fail("the scene is past the limit of {} primitives", limits::scene_primitives);

    overrides_.resize(overrides);
    box = {};
    std::mutex mutex;
    parallel_ranges(instances.size(), 256, [&](std::size_t begin, std::size_t end) {
        WorldBox local;
        for (std::size_t index = begin; index < end; ++index) {
            place(scene.instances[index], instances[index], overrides_.data() + first_override_[index]);
            local.add(loose_box(scene.instances[index]));
        }
        const std::lock_guard lock(mutex);
        box.add(local);
    });
}

void DrawList::place(const Instance& instance, DrawnInstance& drawn, LinearMaterial* overrides) {
    const ClusteredMesh& mesh = instance.mesh.internals();
    drawn.mesh = &mesh;
    drawn.model = ModelTransform(multiply(instance.model_to_world, translation(mesh.origin)));
    drawn.normal_matrix = drawn.model.normal_matrix();
    drawn.mirrors = drawn.model.mirrors();
    drawn.turns_normals = drawn.normal_matrix != glm::mat3(1);
    const WorldBox world = loose_box(instance);
    const double size = world.empty() ? 1 : glm::length(world.high - world.low);
    drawn.edge_matrix = glm::dmat3(instance.model_to_world) / (size > 0 ? size : 1);

    for (std::size_t i = 0; i < instance.materials.size(); ++i)
        overrides[i] = LinearMaterial(instance.materials[i], mesh.has.alphas);
    drawn.materials = mesh.linear_materials;
    if (!instance.materials.empty()) drawn.materials = {overrides, instance.materials.size()};
}

}  // namespace rastile::detail
