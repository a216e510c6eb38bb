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

void DrawList::prepare(const Scene& scene, const RenderOptions& options) {
    options_ = &options;
    usual_shader_ = ShaderUse::of(options.shader.internals());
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
        total.shaders.add(run.shaders);
    }
    if (std::max(total.primitives, total.draws) > limits::scene_primitives)
        fail("the scene is past the limit of {} primitives", limits::scene_primitives);
    primitive_count = total.primitives;
    box = total.box;
    has_only_triangles = total.has_only_triangles;
    transmits = total.transmits;
    sky_terms = total.sky_terms;
    shaders = total.draws > 0 ? total.shaders : usual_shader_;
    tree.finish(box);
}

ShaderUse DrawList::use_of(const ShaderProgram* own) const {
    if (own == nullptr) return usual_shader_;
    if (own->vertex_hook)
        fail("a vertex hook works only in the options' shader; give an instance or a material a vertex function");
    return ShaderUse::of(*own);
}

ShaderUse DrawList::shaders_of(const Instance& instance) const {
    if (instance.shader) return use_of(&instance.shader->internals());
    ShaderUse use;
    for (const Material& material : instance.materials)
        use.add(use_of(material.shader ? &material.shader->internals() : nullptr));
    if (!instance.materials.empty()) return use;
    for (const LinearMaterial& material : instance.mesh.internals().linear_materials) use.add(use_of(material.program));
    return use;
}

DrawList::Run DrawList::survey(std::size_t begin, std::size_t end) {
    Run run{.box = tree.fit(instances.subspan(begin, end - begin), begin)};
    const bool is_known_finite = is_finite(run.box.high - run.box.low);
    const ClusteredMesh* last_mesh = nullptr;
    SkyTerms terms_of_mesh = 0;
    bool knows_shaders_of_mesh = false;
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
            terms_of_mesh = 0, knows_shaders_of_mesh = false;
            for (const LinearMaterial& material : mesh.linear_materials) terms_of_mesh |= material.sky_terms;
        }
        if (instance.materials.empty()) run.sky_terms |= terms_of_mesh;
        for (const Material& material : instance.materials) run.sky_terms |= sky_terms_of(material);
        const bool has_own_looks = instance.shader || !instance.materials.empty();
        if (has_own_looks || !std::exchange(knows_shaders_of_mesh, true)) run.shaders.add(shaders_of(instance));
    }
    for (std::size_t index = begin; run.shaders.reach > 0 && index < end; ++index)
        run.box.add(tree.widen(instances[index], index, shaders_of(instances[index]).reach));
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
    drawn.encodes_colors = options_->srgb_levels && !mesh.has.encoded_colors;
    drawn.has_own_program = instance.shader.has_value();
    drawn.usual_program = &(instance.shader ? *instance.shader : options_->shader).internals();
    drawn.reach = shaders.reach > 0 ? shaders_of(instance).reach : 0;
    const WorldBox world = loose_box(instance);
    const double size = world.empty() ? 1 : glm::length(world.high - world.low);
    drawn.edge_matrix = glm::dmat3(instance.model_to_world) / (size > 0 ? size : 1);

    const bool has_overrides = !instance.materials.empty(), keeps_levels = options_->srgb_levels;
    const std::size_t count = !has_overrides && keeps_levels ? mesh.linear_materials.size() : instance.materials.size();
    const std::span overrides(store.materials.reserve(count), count);
    for (std::size_t i = 0; i < count; ++i) {
        overrides[i] =
            has_overrides ? LinearMaterial(instance.materials[i], mesh.has.alphas) : mesh.linear_materials[i];
        if (keeps_levels) overrides[i] = overrides[i].as_levels();
    }
    drawn.materials = overrides.empty() ? std::span<const LinearMaterial>(mesh.linear_materials) : overrides;

    // Another thread may have been quicker, with the same result.
    const DrawnInstance* first = nullptr;
    if (!places_[index].compare_exchange_strong(first, &drawn, std::memory_order_acq_rel)) return *first;
    store.instances.keep(1);
    store.materials.keep(overrides.size());
    return drawn;
}

}  // namespace rastile::detail
