// Gathers what one scene of a glTF file draws, reads each mesh and image of it once, and poses it at rest.
#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "light/environment/environment_maps.hpp"
#include "model/gltf/advice.hpp"
#include "model/gltf/container.hpp"
#include "model/gltf/model.hpp"
#include "model/gltf/parts.hpp"
#include "model/readers.hpp"
#include "model/splats.hpp"
#include "rastile/limits.hpp"
#include "shaders/gltf/albedo_tables.hpp"
#include "simd/dispatch.hpp"

namespace rastile::detail {
namespace gltf {
namespace {

constexpr Detail any_skin{"invalid-skin", "the mesh is drawn without its skin"};

/// A glTF model is lit by the studio, unless a frame asks otherwise.
void prepare_studio(FunctionRef<bool()> has_time) {
    if (has_time()) specular_albedo();
    Environment::studio().internals()->prepare_while(resolve_simd(Simd::automatic), has_time);
}

class SceneReader {
public:
    /// Without a `variant`, the load's options choose it.
    SceneReader(std::shared_ptr<Model> model, Buffers& buffers, Loader& loader, std::optional<std::size_t> variant)
        : model_(std::move(model)),
          document_(model_->document),
          buffers_(buffers),
          loader_(loader),
          textures_(buffers, loader),
          names_(document_, model_->tree) {
        model_->rules = loader.material_rules();
        variant_ = variant ? variant : choose(document_.variants, loader.options.variant);
    }

    Scene read(const glm::dmat4& to_world) {
        model_->clips = read_clips(buffers_);
        for (const Clip& clip : model_->clips) {
            for (const Track& track : clip.tracks) pointers_.insert(track.pointer);
        }
        for (std::size_t index = 0; index < document_.cameras.size(); ++index)
            model_->cameras.push_back({.index = index, .node = {}});
        for (const std::size_t node : model_->tree.nodes_of(document_, choose_scene())) gather(node);

        parallel_invoke([&] { loader_.decode_textures(prepare_studio); }, [&] { read_geometry(); });
        const auto is_empty = [](const auto& entry) { return entry.second.clusters->primitive_count() == 0; };
        if (std::ranges::all_of(model_->meshes, is_empty)) fail_on_first_fault();
        model_->textures = textures_.finish();
        for (auto& [index, mesh] : model_->meshes) {
            std::vector<Material> materials;
            for (const std::optional<std::size_t> material : mesh.materials)
                materials.push_back(model_->material(material, {}));
            mesh.clusters->set_materials(std::move(materials));
        }
        return assemble(to_world);
    }

private:
    /// In a scene file, the choice is for whichever models offer one.
    std::optional<std::size_t> choose(const List& list, const std::string& wanted) const {
        if (wanted.empty() || (loader_.is_in_scene_file && list.size() <= (&list == &document_.scenes ? 1 : 0)))
            return std::nullopt;
        const std::vector<std::string> names = document_.names_in(list);
        return naming(document_.file, [&] { return choose_by_name(names, wanted, list.what); });
    }

    std::optional<std::size_t> choose_scene() const {
        std::optional<std::size_t> chosen = choose(document_.scenes, loader_.options.scene);
        if (const std::optional<JsonNode> own = document_.root.find("scene"); own && !chosen)
            document_.tolerate(any_value, [&] { chosen = document_.scenes.index(*own); });
        return chosen || document_.scenes.size() == 0 ? chosen : 0;
    }

    /// With nothing left to draw, a fault is no detail.
    void fail_on_first_fault() const {
        for (const Warning& warning : loader_.warnings) {
            if (warning.kind.starts_with("invalid-") && warning.file == document_.file)
                fail("{}, which leaves nothing to draw", warning.text());
        }
    }

    void gather(std::size_t node) {
        const JsonNode& json = document_.nodes[node];
        names_.add_node(node);
        if (const std::optional<JsonNode> camera = json.find("camera")) {
            document_.tolerate(any_value, [&] {
                std::optional<std::size_t>& holder = model_->cameras[document_.cameras.index(*camera)].node;
                holder = holder.value_or(node);
            });
        }
        if (const std::optional<JsonNode> light = document_.extension(json, "KHR_lights_punctual");
            light && loader_.options.file_lights.value_or(true))
            document_.tolerate({"invalid-light", "the light is left out"}, [&] { gather_light(*light, node); });

        const std::optional<JsonNode> mesh = json.find("mesh"), skin = json.find("skin");
        std::vector<glm::dmat4> copies;
        const auto read_placement = [&] {
            document_.meshes[*mesh].items("primitives");
            copies = read_copies(buffers_, json);
        };
        if (!mesh || !document_.tolerate(any_node, read_placement)) return;
        const auto [loaded, is_new] = model_->meshes.try_emplace(document_.meshes.index(*mesh));
        if (is_new || json.find("weights")) note_unread_morphs(document_, json, document_.meshes[*mesh], loader_.notes);
        if (is_new) gather_materials(document_.meshes[*mesh], loaded->second);
        DrawnNode& item = model_->drawn.emplace_back(
            DrawnNode{.node = node, .mesh = &loaded->second, .skin = nullptr, .copies = std::move(copies)});
        if (skin) {
            document_.tolerate(any_skin, [&] {
                const std::size_t index = document_.skins.index(*skin);
                if (!model_->skins.contains(index)) model_->skins[index] = read_skin(buffers_, document_.skins[*skin]);
                item.skin = &model_->skins[index];
            });
        }
        if ((instance_count_ += item.copies.size()) > limits::instances)
            json.fail(fmt::format("the scene is past the limit of {} instances", limits::instances));
    }

    void gather_light(const JsonNode& json, std::size_t node) {
        const std::size_t index = document_.lights.index(json.at("light"));
        light_type(document_.lights[index]);
        if (model_->lights.size() < limits::lights) return model_->lights.push_back({.index = index, .node = node});
        add_warning(loader_.warnings,
                    {"too-many-lights", fmt::format("a light past the limit of {} is left out", limits::lights),
                     document_.file});
    }

    std::optional<std::size_t> material_of(const JsonNode& primitive) const {
        std::optional<std::size_t> index;
        if (const std::optional<JsonNode> own = primitive.find("material"))
            document_.tolerate({"invalid-value", "the default material is used"},
                               [&] { index = document_.materials.index(*own); });
        const std::optional<JsonNode> variants =
            variant_ ? document_.extension(primitive, "KHR_materials_variants") : std::nullopt;
        for (const JsonNode& mapping : variants ? document_.items(*variants, "mappings") : std::vector<JsonNode>()) {
            document_.tolerate(any_value, [&] {
                for (const JsonNode& variant : mapping.items("variants")) {
                    if (document_.variants.index(variant) == variant_)
                        index = document_.materials.index(mapping.at("material"));
                }
            });
        }
        return index;
    }

    bool is_animated(std::size_t material) const {
        if (pointers_.empty()) return false;
        const std::string prefix = fmt::format("/materials/{}/", material);
        const auto pointer = pointers_.lower_bound(prefix);
        return pointer != pointers_.end() && pointer->starts_with(prefix);
    }

    /// This also asks for their images.
    void gather_materials(const JsonNode& json, Model::LoadedMesh& mesh) {
        const auto request = [&](std::size_t texture, TextureUse use) { return textures_.request(texture, use); };
        std::map<std::optional<std::size_t>, std::uint32_t> places;
        for (const JsonNode& primitive : json.items("primitives")) {
            const std::optional<std::size_t> index = material_of(primitive);
            const auto [place, is_new] = places.try_emplace(index, static_cast<std::uint32_t>(places.size()));
            mesh.primitive_materials.push_back(place->second);
            if (!is_new) continue;
            mesh.materials.push_back(index);
            mesh.has_animated_material |= index && is_animated(*index);
            if (index && !needs_.contains(index)) note_default_metal(document_, *index, loader_.notes);
            if (!needs_.contains(index))
                needs_.emplace(index, AttributeNeeds(read_material(document_, index, {}, request,
                                                                   model_->rules.alpha.has_value())));
        }
        if (mesh.materials.empty()) mesh.materials.emplace_back();
    }

    void read_geometry() {
        // Buffers are read on this thread, a few meshes ahead of their clustering on all threads.
        constexpr std::size_t most_waiting_vertices = 1 << 20, most_waiting = 1024;
        std::vector<Model::LoadedMesh*> waiting;
        std::size_t waiting_vertices = 0;
        ClusterOptions options = loader_.cluster_options();
        options.colors_are_linear = true;
        const auto cluster_waiting = [&] {
            // With tiny meshes, threads would only wait for each other in the allocator.
            constexpr std::size_t tiny_mesh = 64;
            parallel_for(waiting.size(), waiting_vertices < tiny_mesh * waiting.size() ? waiting.size() : 1,
                         [&](std::size_t i) {
                             waiting[i]->clusters = waiting[i]->geometry.cluster(waiting[i]->materials.size(), options);
                         });
            waiting.clear();
            waiting_vertices = 0;
        };
        for (auto& [index, mesh] : model_->meshes) {
            const std::vector<JsonNode> primitives = document_.meshes[index].items("primitives");
            for (std::size_t i = 0; i < primitives.size(); ++i) {
                const std::uint32_t material = mesh.primitive_materials[i];
                add_primitive(buffers_, primitives[i], needs_.at(mesh.materials[material]), material,
                              loader_.options.vertex_colors.value_or(true), mesh.geometry);
                names_.add_primitive(primitives[i], mesh.geometry);
            }
            mesh.variant_materials = names_.end_mesh();
            waiting.push_back(&mesh);
            waiting_vertices += mesh.geometry.shape.positions.size();
            if (waiting_vertices > most_waiting_vertices || waiting.size() == most_waiting) cluster_waiting();
        }
        cluster_waiting();
    }

    Scene assemble(const glm::dmat4& to_world) {
        Scene own{.environment = Environment::studio()};
        std::size_t primitives = 0;
        for (DrawnNode& item : model_->drawn) {
            const JsonNode& node = document_.nodes[item.node];
            const Geometry& geometry = item.mesh->geometry;
            if (geometry.influences.empty()) item.skin = nullptr;
            if (item.skin != nullptr && item.skin->joints.size() < geometry.joints_needed) {
                const std::size_t joints = std::exchange(item.skin, nullptr)->joints.size();
                document_.tolerate(any_skin, [&] {
                    node.at("skin").fail(fmt::format("it has {} joints, but the mesh uses joint {}", joints,
                                                     geometry.joints_needed - 1));
                });
            }
            if ((primitives += item.copies.size() * item.mesh->clusters->primitive_count()) > limits::scene_primitives)
                node.fail(fmt::format("the scene is past the limit of {} primitives", limits::scene_primitives));
            const std::shared_ptr<const Membership> parts =
                names_.membership(item.node, Model::mesh_of(item).variant_materials);
            for (std::size_t copy = 0; copy < item.copies.size(); ++copy) {
                Instance& instance = own.instances.emplace_back(Instance{Mesh(item.mesh->clusters)});
                instance.id = static_cast<std::int32_t>(item.node);
                instance.internals = parts;
            }
        }
        own.lights.resize(model_->lights.size());
        for (const Model::Attached& camera : model_->cameras) {
            const std::string name = document_.name_of(document_.cameras[camera.index]);
            own.cameras.push_back(
                {.name = name.empty() && camera.node ? document_.name_of(document_.nodes[*camera.node]) : name,
                 .camera = {}});
        }
        model_->place_at_rest({.instances = own.instances, .lights = own.lights, .cameras = own.cameras});

        Rigging rigging{.animator = model_,
                        .animations = {},
                        .count = {own.instances.size(), own.lights.size(), own.cameras.size()}};
        for (const Clip& clip : model_->clips) {
            rigging.animations.push_back(own.animations.size());
            own.animations.push_back(clip.description);
        }
        if (!own.animations.empty()) own.internals.push_back(std::make_shared<const Rigging>(std::move(rigging)));

        Scene scene;
        scene.add(own, to_world);
        scene.source.scenes = document_.names_in(document_.scenes);
        scene.source.variants = document_.names_in(document_.variants);
        scene.source.extensions = document_.extensions;
        if (std::ranges::count(document_.extensions, "KHR_gaussian_splatting") > 0)
            note_splats(loader_.notes, document_.file);
        document_.warnings = nullptr;
        return scene;
    }

    std::shared_ptr<Model> model_;
    const Document& document_;
    Buffers& buffers_;
    Loader& loader_;
    Textures textures_;
    PartNames names_;
    std::optional<std::size_t> variant_;
    std::map<std::optional<std::size_t>, AttributeNeeds> needs_;  // by material
    std::set<std::string_view> pointers_;                         // all that the clips animate
    std::size_t instance_count_ = 0;
};

/// The centre of a map's tile is given on the Earth's axes, of which Z is up.
glm::dmat4 placement_of(const Container& container, const Document& document, const LoadOptions& options) {
    glm::dvec3 centre = container.tile_centre;
    if (const std::optional<JsonNode> rtc = document.extension(document.root, "CESIUM_RTC"))
        document.tolerate(any_value, [&] { centre += rtc->at("center").vector(); });
    const glm::dmat4 turn = upright(options.up_axis.value_or(UpAxis::y));
    return centre == glm::dvec3(0) ? turn : multiply(translation(transform_point(upright(UpAxis::z), centre)), turn);
}

}  // namespace
}  // namespace gltf

bool is_gltf(ByteSource& source) {
    if (source.peek(4) == "glTF" || source.peek(4) == "b3dm") return true;
    const std::string start = decode_text(std::string(source.peek(file_kind_bytes)));
    const std::size_t brace = start.find_first_not_of(" \t\r\n");
    if (brace == std::string::npos || start[brace] != '{') return false;
    // Both are JSON, but a scene file has none of glTF's keys.
    const std::vector<std::string_view> pieces = split(start, '"');
    constexpr auto keys = std::to_array<std::string_view>(
        {"accessors", "animations", "asset", "buffers", "bufferViews", "cameras", "extensions", "extensionsRequired",
         "extensionsUsed", "extras", "images", "materials", "meshes", "nodes", "samplers", "scene", "scenes", "skins",
         "textures"});
    if (to_lower(source.name()).ends_with(".scene.json") && start.find("\"asset\"") == std::string::npos) return false;
    return (pieces.size() > 2 && std::ranges::count(keys, pieces[1]) > 0) || is_named_as(source, "glTF");
}

Scene read_gltf(ByteSource& source, const fs::path& path, Loader& loader) {
    gltf::Container container = gltf::unpack(source, loader.warnings);
    const auto model = std::make_shared<gltf::Model>(gltf::Document(container.json, source.name(), loader.warnings));
    const glm::dmat4 to_world = gltf::placement_of(container, model->document, loader.options);
    gltf::Buffers buffers(model->document, std::move(container.binary), path.parent_path(), loader);
    const gltf::List& variants = model->document.variants;
    if (loader.finds_files_only)
        return {.source = {.files = {},
                           .textures = {},
                           .warnings = {},
                           .settings = {},
                           .comparison = {},
                           .variants = model->document.names_in(variants)}};
    if (!loader.reads_each_variant || loader.is_in_scene_file || variants.size() == 0)
        return gltf::SceneReader(model, buffers, loader, {}).read(to_world);
    // They share the file's bytes and its textures. Their meshes are cut up by their own materials.
    for (std::size_t variant = 1; variant < variants.size(); ++variant)
        loader.other_variants.push_back(
            gltf::SceneReader(std::make_shared<gltf::Model>(model->document), buffers, loader, variant).read(to_world));
    return gltf::SceneReader(model, buffers, loader, 0).read(to_world);
}

}  // namespace rastile::detail
