// Gathers what an FBX file draws, reads each mesh and picture of it once, and poses it at rest.
#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/fbx/materials.hpp"
#include "model/fbx/model.hpp"
#include "model/readers.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace fbx {
namespace {

class SceneReader {
public:
    SceneReader(const Document& document, const fs::path& folder, Loader& loader)
        : document_(document),
          loader_(loader),
          textures_(document, folder, loader),
          model_(std::make_shared<Model>(document)) {}

    /// With `Loader::finds_files_only`, this is all.
    void gather() {
        for (const Object* model : document_.all("Model")) gather(*model);
    }

    /// `release_file` is called once no array is needed any more.
    Scene read(FunctionRef<void()> release_file) {
        model_->takes = read_takes(document_, nodes_, channels_, loader_);
        model_->rest_percents.resize(channels_.size());
        for (const auto& [channel, number] : channels_) model_->rest_percents[number] = rest_percent_of(*channel);
        parallel_invoke(
            [&] { loader_.decode_textures(); },
            [&] { parallel_for(sources_.size(), 1, [&](std::size_t index) { read_polygons(sources_[index]); }); });
        for (Source& source : sources_) finish_materials(source);
        const std::shared_ptr<PartTable> parts = name_parts();
        release_file();
        parallel_for(sources_.size(), 1, [&](std::size_t index) { cluster(sources_[index]); });
        return assemble(*parts);
    }

private:
    using Materials = std::vector<const PendingMaterial*>;

    /// A mesh of the file. Each node has a list of materials for it.
    struct Source {
        const Object* object;
        std::vector<std::string_view> uv_sets = uv_set_names(*object);
        PolygonWishes wishes{};
        std::map<Materials, std::size_t> look_numbers{};
        std::vector<std::vector<Material>> looks{};
        std::vector<Model::LoadedMesh*> meshes{};  ///< By look.
        std::optional<Polygons> polygons{};
        Deformers deformers{};
    };
    struct Use {
        std::size_t node;
        Source* source;
        std::size_t look;
        glm::dmat4 geometric;
    };

    void note(const char* kind, const Object& object, std::string_view what) {
        add_warning(loader_.notes, {kind, fmt::format("'{}' {}", printable(object.name), what), document_.tree.file});
    }

    void gather(const Object& model) {
        const Object *attribute = model.first("NodeAttribute"), *geometry = model.first("Geometry");
        if (attribute != nullptr && attribute->subkind() == "Light" && loader_.options.file_lights.value_or(true))
            note("unread-light", model, "is a lamp, and those of FBX are not read");
        if (attribute != nullptr && attribute->subkind() == "Camera") {
            model_->cameras.emplace_back(model, *attribute, nodes_, glm::length(model_->space[0]));
            camera_names_.push_back(model.name);
        }
        if (geometry == nullptr) return;
        // A rig's handles are curves, which no renderer shows.
        if (geometry->subkind() != "Mesh" && geometry->subkind() != "NurbsCurve" && geometry->subkind() != "Line")
            note("unread-geometry", model,
                 fmt::format("is of the kind {}, which is not read; export it as a mesh",
                             printable(geometry->subkind())));
        if (geometry->subkind() == "Mesh") gather_mesh(model, *geometry);
    }

    void gather_mesh(const Object& model, const Object& geometry) {
        Source*& source = source_of_[&geometry];
        if (source == nullptr) {
            source = &sources_.emplace_back(Source{&geometry});
            source->wishes.always_normals = Deformers::are_on(geometry);
            note_unread_deformers(model, geometry);
        }
        std::vector<const Object*> objects = model.linked("Material");
        if (objects.empty()) objects.push_back(nullptr);
        Materials materials;
        PolygonWishes& wishes = source->wishes;
        for (const Object* object : objects) {
            const PendingMaterial* material = materials.emplace_back(
                &materials_.try_emplace(object, document_, object, textures_, loader_).first->second);
            material->add_uv_sets(source->uv_sets, wishes.uv_sets);
            // Beside a texture, vertex colours are mostly masks for a game's shaders.
            wishes.colors &= loader_.options.vertex_colors.value_or(!material->has_color_map());
        }
        wishes.material_count = std::max(wishes.material_count, materials.size());
        const std::size_t look = source->look_numbers.try_emplace(materials, source->look_numbers.size()).first->second;
        uses_.push_back({nodes_.at(&model), source, look, geometric_transform(model.properties)});
    }

    void note_unread_deformers(const Object& model, const Object& geometry) {
        for (const Object* deformer : geometry.linked("Deformer")) {
            const std::string_view method = deformer->element["SkinningType"].text();
            if (method == "DualQuaternion" || method == "Blend")
                note("unread-skinning", model, "is skinned by dual quaternions; it is drawn with linear skinning");
            if (deformer->subkind() == "VertexCacheDeformer")
                note("unread-cache", model, "has a cache of moving vertices, which is not read");
        }
        if (geometry.element["PreviewDivisionLevels"].number() > 0 && geometry.element["Smoothness"].number() > 0)
            note("unread-subdivision", model, "is meant to be subdivided, and is drawn as its cage");
    }

    void read_polygons(Source& source) {
        Polygons& polygons = source.polygons.emplace(*source.object, source.wishes);
        source.deformers = {*source.object, nodes_, channels_, polygons, morphed_vertices_};
    }

    void finish_materials(Source& source) {
        const Polygons& polygons = source.polygons.value();
        for (const Warning& warning : polygons.warnings) add_warning(loader_.warnings, warning);
        if ((material_count_ += source.look_numbers.size() * source.wishes.material_count) > limits::instances)
            source.object->element.fail(
                fmt::format("the file is past the limit of {} uses of materials", limits::instances));
        source.looks.resize(source.look_numbers.size());
        for (const auto& [materials, number] : source.look_numbers) {
            for (std::size_t i = 0; i < source.wishes.material_count; ++i)
                source.looks[number].push_back(materials[i < materials.size() ? i : 0]->finish(
                    source.uv_sets, !polygons.geometry.colors.empty(), loader_));
            source.meshes.push_back(&model_->meshes.emplace_back());
        }
    }

    void cluster(Source& source) const {
        Model::LoadedMesh& first = *source.meshes.front();
        first.geometry = std::move(source.polygons.value().geometry);
        source.polygons.value().control_points = {};
        first.clusters = first.geometry.cluster(source.wishes.material_count, loader_.cluster_options());
        first.clusters->set_materials(std::move(source.looks.front()));
        first.channels = std::move(source.deformers.channels);
        for (std::size_t look = 1; look < source.looks.size(); ++look) {
            Model::LoadedMesh& other = *source.meshes[look] = first;
            other.clusters = share_clusters(Mesh(first.clusters));
            other.clusters->set_materials(std::move(source.looks[look]));
            other.clusters->fit_boxes();
        }
    }

    std::shared_ptr<PartTable> name_parts() {
        auto table = std::make_shared<PartTable>();
        const std::vector<const Object*> models = document_.all("Model");
        part_of_.resize(models.size());
        for (const std::size_t node : model_->tree.order) {
            const std::optional<std::size_t> parent = model_->tree.parents[node];
            part_of_[node] = table->add(models[node]->name, parent ? part_of_[*parent] : nullptr);
        }
        return table;
    }

    Scene assemble(PartTable& parts) {
        Scene own{.environment = Environment::studio()};
        std::size_t primitives = 0;
        for (const auto& [node, source, look, geometric] : uses_) {
            const Model::LoadedMesh& mesh = *source->meshes[look];
            if (mesh.clusters->primitive_count() == 0) continue;
            if ((primitives += mesh.clusters->primitive_count()) > limits::scene_primitives)
                fail("{}: the model is past the limit of {} primitives", model_->file, limits::scene_primitives);
            const glm::dmat4 to_node = multiply(geometric, translation(source->polygons.value().origin));
            const std::optional<Skin> skin = source->deformers.skin_on(node, to_node);
            model_->drawn.push_back(
                {node, &mesh, skin ? &model_->skins.emplace_back(*skin) : nullptr, {skin ? glm::dmat4(1) : to_node}});
            Instance& instance = own.instances.emplace_back(Instance{Mesh(mesh.clusters)});
            instance.id = static_cast<std::int32_t>(node);
            instance.internals = parts.share({.part = part_of_[node]});
        }
        if (own.instances.empty())
            fail("{}: it has no meshes, so there is nothing to draw{}", model_->file,
                 model_->takes.empty() ? "" : "; it holds only an animation");
        for (const std::string& name : camera_names_) own.cameras.push_back({name, {}});
        model_->hides_nodes =
            std::ranges::any_of(model_->tree.rest, [](const Transform& node) { return node.visibility.x == 0; });
        Rigging rigging{.animator = model_, .animations = {}, .count = {own.instances.size(), 0, own.cameras.size()}};
        for (const Take& take : model_->takes) {
            rigging.animations.push_back(own.animations.size());
            own.animations.push_back(take.description);
            model_->hides_nodes |= std::ranges::count(take.tracks, &Transform::visibility, &Take::Track::member) > 0;
        }
        model_->pose(std::nullopt, 0, {.instances = own.instances, .lights = {}, .cameras = own.cameras});
        if (!own.animations.empty()) own.internals.push_back(std::make_shared<const Rigging>(std::move(rigging)));
        Scene scene;
        scene.add(own, upright(loader_.options.up_axis.value_or(UpAxis::y)));
        return scene;
    }

    const Document& document_;
    Loader& loader_;
    Textures textures_;
    std::shared_ptr<Model> model_;
    const NodeNumbers nodes_ = number_nodes(document_), channels_ = number_channels(document_);
    std::atomic<std::size_t> morphed_vertices_ = 0;
    std::map<const Object*, PendingMaterial> materials_;
    std::deque<Source> sources_;
    std::map<const Object*, Source*> source_of_;
    std::vector<Use> uses_;
    std::vector<std::string> camera_names_;
    std::vector<const NamedPart*> part_of_;  // by node
    std::size_t material_count_ = 0;
};

}  // namespace
}  // namespace fbx

bool is_fbx(ByteSource& source) {
    if (source.peek(fbx::binary_signature.size()) == fbx::binary_signature) return true;
    const std::string start = decode_text(std::string(source.peek(file_kind_bytes)));
    return start.starts_with("; FBX") || start.starts_with("FBXHeaderExtension:") ||
           start.find("\nFBXHeaderExtension:") != std::string::npos;
}

Scene read_fbx(ByteSource& source, const fs::path& path, Loader& loader) {
    std::string bytes = source.take_rest();
    if (!bytes.starts_with(fbx::binary_signature)) bytes = decode_text(std::move(bytes));
    const fbx::Document document(bytes, source.name());
    fbx::SceneReader reader(document, path.parent_path(), loader);
    reader.gather();
    return loader.finds_files_only ? Scene() : reader.read([&] { std::string().swap(bytes); });
}

}  // namespace rastile::detail
