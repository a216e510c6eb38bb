// Turns a scene file into instances in three steps: read it and the files that it includes, and count what they
// would make; load each model once; and place the instances. Nothing large is allocated before the count passes.
#include "model/loader.hpp"
#include "model/scene_file/scene_description.hpp"
#include "job/setting_values.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"
#include "base/fail.hpp"

namespace rastile::detail {
namespace {

/// What a list of objects comes to, with its includes expanded.
struct Extent {
    std::size_t objects = 0;
    int depth = 0;
};

/// An OBJ file, or an included scene file.
struct Model {
    fs::path path;
    std::optional<SceneDescription> scene{};
    std::optional<Mesh> mesh{};
    Extent extent{};
    bool is_being_read = false;
};

class SceneBuilder {
public:
    SceneBuilder(Loader& loader, UpAxis up_axis) : loader_(loader), upright_(upright(up_axis)) {}

    std::vector<Instance> build(SceneDescription description, const fs::path& path) {
        Model& top = models_[loader_.assets.identity(path)] = {path, std::move(description)};
        read_includes(top, 0);
        for (auto& [identity, model] : models_) {
            if (!model.scene)
                model.mesh = with_source(model.path, [&, folder = model.path.parent_path()](TextSource& source) {
                    return loader_.load_obj(source, folder);
                });
        }
        place(top, {}, true);
        return std::move(instances_);
    }

private:
    /// What an object passes on to its model and its children.
    struct Placement {
        glm::dmat4 to_world{1};
        std::int32_t id = 0;
        std::vector<std::pair<const MaterialOverride*, Texture>> overrides{};  ///< Outermost first.
    };

    template <class Use>
    std::invoke_result_t<Use, TextSource&> with_source(const fs::path& path, const Use& use) const {
        const std::string bytes = loader_.assets.is_on_disk() ? "" : loader_.assets.read(path);
        TextSource source = loader_.assets.is_on_disk() ? TextSource(path, false) : TextSource(path.string(), bytes);
        return use(source);
    }

    fs::path locate(const JsonNode& name, const fs::path& folder) {
        const std::optional<fs::path> path = loader_.assets.find(folder, name.text());
        if (!path)
            name.fail(
                fmt::format("'{}' {}", printable(name.text()), loader_.assets.explain_missing(folder, name.text())));
        return *path;
    }

    void read_includes(Model& model, int depth) {
        if (!model.scene) return;
        model.is_being_read = true;
        model.extent = measure(model.scene->objects, model.path.parent_path(), depth);
        model.is_being_read = false;
    }

    const Model& resolve(const JsonNode& name, const fs::path& folder, int depth) {
        Model*& known = by_name_[{folder, name.text()}];
        if (known == nullptr) {
            const fs::path path = locate(name, folder);
            const auto [entry, is_new] = models_.try_emplace(loader_.assets.identity(path), Model{path});
            known = &entry->second;
            if (is_new) {
                with_source(path, [&](TextSource& source) {
                    if (source.is_json()) known->scene.emplace(JsonNode::parse(source.read_all(), source.name));
                });
                read_includes(*known, depth);
            }
        }
        if (known->is_being_read) name.fail(fmt::format("'{}' includes itself", printable(name.text())));
        return *known;
    }

    Extent measure(const std::vector<ObjectDescription>& objects, const fs::path& folder, int depth) {
        Extent total;
        for (const ObjectDescription& object : objects) {
            const auto check_depth = [&](int levels) {
                if (levels > limits::scene_depth)
                    object.node.fail(
                        fmt::format("the scene is nested past the limit of {} levels", limits::scene_depth));
            };
            check_depth(depth + 1);
            const Extent model =
                object.model ? (model_of_[&object] = &resolve(*object.model, folder, depth + 1))->extent : Extent{};
            const Extent children = measure(object.children, folder, depth + 1);
            total = {total.objects + 1 + model.objects + children.objects,
                     std::max({total.depth, 1 + model.depth, 1 + children.depth})};
            check_depth(depth + total.depth);
            if (total.objects > limits::instances)
                object.node.fail(fmt::format("the scene is past the limit of {} objects", limits::instances));
        }
        return total;
    }

    /// Objects of an included file take the ID of the object that includes it.
    void place(const Model& model, const Placement& placement, bool numbers_objects) {
        if (model.scene) {
            for (const ObjectDescription& object : model.scene->objects)
                place(object, model.path.parent_path(), placement, numbers_objects);
        } else if (model.mesh) {
            add_instance(*model.mesh, placement);
        }
    }

    void place(const ObjectDescription& object, const fs::path& folder, Placement placement, bool numbers_objects) {
        placement.to_world = multiply(placement.to_world, object.to_parent);
        if (!is_finite(placement.to_world)) object.node.fail("its transform is too large to be finite");
        if (numbers_objects) placement.id = object.id.value_or(position_), ++position_;
        if (object.material) {
            const auto [texture, is_new] = textures_.try_emplace(&object);
            if (is_new && object.material->texture)
                texture->second = loader_.require_texture(locate(*object.material->texture, folder));
            placement.overrides.emplace_back(&*object.material, texture->second);
        }
        if (object.model) place(*model_of_.at(&object), placement, false);
        if (primitives_ > limits::scene_primitives)
            object.node.fail(fmt::format("the scene is past the limit of {} primitives", limits::scene_primitives));
        if (materials_ > limits::instances)
            object.node.fail(fmt::format("the scene is past the limit of {} overridden materials", limits::instances));
        for (const ObjectDescription& child : object.children) place(child, folder, placement, numbers_objects);
    }

    void add_instance(const Mesh& mesh, const Placement& placement) {
        Instance& instance =
            instances_.emplace_back(Instance{mesh, multiply(placement.to_world, upright_), placement.id});
        if (!placement.overrides.empty()) instance.materials = mesh.materials();
        for (Material& material : instance.materials) {
            for (const auto& [values, texture] : placement.overrides) {
                if (texture) material.color_map = {texture}, material.color = glm::vec3(1);
                values->apply_to(material);
            }
        }
        primitives_ += mesh.internals().primitive_count();
        materials_ += instance.materials.size();
    }

    Loader& loader_;
    glm::dmat4 upright_;
    std::map<fs::path, Model> models_;
    std::map<std::pair<fs::path, std::string>, Model*> by_name_;
    std::map<const ObjectDescription*, const Model*> model_of_;
    std::map<const ObjectDescription*, Texture> textures_;
    std::vector<Instance> instances_;
    std::int32_t position_ = 0;
    std::size_t primitives_ = 0, materials_ = 0;
};

/// Makes the paths in a scene file's settings relative to the current folder, and keeps them inside the asset root.
void anchor_paths(Settings& settings, const std::optional<JsonNode>& node, const fs::path& folder,
                  const Assets& assets) {
    for (auto& [name, value] : settings) {
        const bool is_path = name == "texture" || name == "mask" || name == "asset-root" ||
                             std::ranges::find(data_settings, name) != data_settings.end();
        if (!is_path || !node) continue;
        std::ranges::replace(value, '\\', '/');
        const fs::path path = folder / value;
        if (!assets.allows(path))
            node->find(name).value_or(*node).fail(fmt::format("'{}' is outside the asset root", printable(value)));
        // The names that it becomes are not known here, and one of them could be a link.
        if (assets.is_confined() && value.find("{frame}") != std::string::npos)
            node->find(name).value_or(*node).fail("a name with {frame} could lead outside the asset root");
        value = path.string();
    }
}

}  // namespace

Scene load_scene_file(TextSource& source, const fs::path& path, Loader& loader, LoadOptions& options) {
    SceneDescription description(JsonNode::parse(source.read_all(), source.name));
    anchor_paths(description.settings, description.root.find("render"), path.parent_path(), loader.assets);
    anchor_paths(description.comparison, description.root.find("compare"), path.parent_path(), loader.assets);
    const LoadOptions own = make_load_options(description.settings);
    if (!options.strict) options.strict = own.strict;
    if (!own.asset_root.empty() && options.asset_root.empty()) loader.assets.confine(own.asset_root);
    if (!own.texture.empty() && !loader.forced_texture) loader.forced_texture = loader.require_texture(own.texture);

    Scene scene{.lights = description.lights};
    scene.source.settings = description.settings;
    scene.source.comparison = description.comparison;
    scene.instances = SceneBuilder(loader, options.up_axis.value_or(own.up_axis.value_or(UpAxis::y)))
                          .build(std::move(description), path);
    return scene;
}

}  // namespace rastile::detail
