#include "surface/draw_list.hpp"

#include "base/fail.hpp"
#include "rastile/limits.hpp"
#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

void check_instance(const Instance& instance, std::size_t index, bool is_known_finite) {
    const std::size_t given = instance.materials.size(), wanted = instance.mesh.internals().linear_materials.size();
    if (given > 1 && given != wanted) fail("instance {} has {} materials, but its mesh has {}", index, given, wanted);
    const glm::dmat4& m = instance.model_to_world;
    const bool is_plainly_affine = m[0][3] == 0 && m[1][3] == 0 && m[2][3] == 0 && m[3][3] == 1;
    if (!is_plainly_affine || !is_known_finite) ModelTransform{m};  // throws if it is unusable
}

}  // namespace

void DrawList::prepare(const Scene& scene) {
    instances = scene.instances;
    if (instances.size() > limits::instances) fail("the scene is past the limit of {} instances", limits::instances);
    if (places_.size() < instances.size()) places_ = decltype(places_)(instances.size() + instances.size() / 8);
    stores_.resize(worker_count());
    for (Store& store : stores_) {
        store.instances.clear();
        store.materials.clear();
    }
    draws_before_.resize(instances.size());
    runs_.resize((instances.size() + run_length - 1) / run_length);
    tree.begin(instances);
    parallel_ranges(instances.size(), run_length,
                    [&](std::size_t begin, std::size_t end) { runs_[begin / run_length] = survey(begin, end); });

    Run total;
    for (Run& run : runs_) {
        total.draws += std::exchange(run.draws, total.draws);
        total.primitives += run.primitives;
        total.box.add(run.box);
        total.has_only_triangles &= run.has_only_triangles;
        total.transmits |= run.transmits;
        total.sky_terms |= run.sky_terms;
    }
    if (std::max(total.primitives, total.draws) > limits::scene_primitives)
        fail("the scene is past the limit of {} primitives", limits::scene_primitives);
    primitive_count = total.primitives;
    box = total.box;
    has_only_triangles = total.has_only_triangles;
    transmits = total.transmits;
    sky_terms = total.sky_terms;
    tree.finish(box);
}

DrawList::Run DrawList::survey(std::size_t begin, std::size_t end) {
    Run run{.box = tree.fit(instances.subspan(begin, end - begin), begin)};
    const bool is_known_finite = is_finite(run.box.high - run.box.low);
    const ClusteredMesh* last_mesh = nullptr;
    SkyTerms terms_of_mesh = 0;
    for (std::size_t index = begin; index < end; ++index) {
        const Instance& instance = instances[index];
        const ClusteredMesh& mesh = instance.mesh.internals();
        check_instance(instance, index, is_known_finite);
        if (places_[index].load(std::memory_order_relaxed) != nullptr)
            places_[index].store(nullptr, std::memory_order_relaxed);
        draws_before_[index] = static_cast<std::uint32_t>(run.draws);
        if (!instance.visible) continue;

        run.draws += mesh.linear_materials.size() * parts_per_material;
        run.primitives += mesh.primitive_count();
        run.transmits |= std::ranges::any_of(instance.materials, transmits_light);
        if (std::exchange(last_mesh, &mesh) != &mesh) {
            run.has_only_triangles &= mesh.has_only_triangles();
            run.transmits |= std::ranges::any_of(mesh.linear_materials, &LinearMaterial::transmits);
            terms_of_mesh = 0;
            for (const LinearMaterial& material : mesh.linear_materials) terms_of_mesh |= material.sky_terms;
        }
        if (instance.materials.empty()) run.sky_terms |= terms_of_mesh;
        for (const Material& material : instance.materials) run.sky_terms |= sky_terms_of(material);
    }
    return run;
}

const DrawnInstance& DrawList::place(std::uint32_t index) const {
    if (const DrawnInstance* known = places_[index].load(std::memory_order_acquire)) return *known;
    const Instance& instance = instances[index];
    const ClusteredMesh& mesh = instance.mesh.internals();
    Store& store = stores_[worker_index()];
    DrawnInstance& drawn = *store.instances.reserve(1);
    drawn.mesh = &mesh;
    drawn.id = instance.id || instances.size() == 1 ? instance.id : static_cast<std::int32_t>(index);
    drawn.first_triangle_id = instance.first_triangle_id;
    drawn.first_draw = static_cast<std::int32_t>(runs_[index / run_length].draws + draws_before_[index]);
    drawn.model = ModelTransform(multiply(instance.model_to_world, translation(mesh.origin)));
    drawn.normal_matrix = drawn.model.normal_matrix();
    drawn.mirrors = drawn.model.mirrors();
    drawn.turns_normals = drawn.normal_matrix != glm::mat3(1);
    const WorldBox world = loose_box(instance);
    const double size = world.empty() ? 1 : glm::length(world.high - world.low);
    drawn.edge_matrix = glm::dmat3(instance.model_to_world) / (size > 0 ? size : 1);

    const std::span overrides(store.materials.reserve(instance.materials.size()), instance.materials.size());
    for (std::size_t i = 0; i < overrides.size(); ++i) overrides[i] = {instance.materials[i], mesh.has.alphas};
    drawn.materials = overrides.empty() ? std::span<const LinearMaterial>(mesh.linear_materials) : overrides;

    // Another thread may have been quicker, with the same result.
    const DrawnInstance* first = nullptr;
    if (!places_[index].compare_exchange_strong(first, &drawn, std::memory_order_acq_rel)) return *first;
    store.instances.keep(1);
    store.materials.keep(overrides.size());
    return drawn;
}

}  // namespace rastile::detail
