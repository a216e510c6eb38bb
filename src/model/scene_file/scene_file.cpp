// Turns a scene file into instances in three steps: read it and the files that it includes, and count what they
// would make; load each model once; and place the instances. Nothing large is allocated before the count passes.
#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "mesh/clustered_mesh.hpp"
#include "model/editing/selection.hpp"
#include "model/readers.hpp"
#include "model/scene_file/scene_description.hpp"
#include "rastile/compare.hpp"
#include "rastile/limits.hpp"
#include "rastile/settings.hpp"

namespace rastile::detail {
namespace {

/// What a list of objects comes to, with its includes expanded.
struct Extent {
    std::size_t objects = 0;
    int depth = 0;
};

/// A model file, or an included scene file.
struct Model {
    fs::path path;
    std::optional<SceneDescription> scene{};
    Scene loaded{};
    Extent extent{};
    bool is_being_read = false;
};

class SceneBuilder {
public:
    explicit SceneBuilder(Loader& loader) : loader_(loader) {}

    Scene build(SceneDescription description, const fs::path& path) {
        scene_.lights = description.lights;
        scene_.source.settings = description.settings;
        scene_.source.comparison = description.comparison;
        Model& top = models_[loader_.assets.identity(path)] = {path, std::move(description)};
        read_includes(top, 0);
        for (auto& entry : models_) {
            Model& model = entry.second;
            if (model.scene) continue;
            with_source(model.path, [&](ByteSource& source) {
                model.loaded = reader_for(source).read(source, model.path, loader_);
            });
        }
        place(top, {}, true);
        return std::move(scene_);
    }

private:
    /// What an object passes on to its model and its children.
    struct Placement {
        glm::dmat4 to_world{1};
        std::int32_t id = 0;
        const NamedPart* part = nullptr;
        Edits edits{};  ///< Outermost first.
    };

    void with_source(const fs::path& path, FunctionRef<void(ByteSource&)> use) const {
        const std::string bytes = loader_.assets.is_on_disk() ? "" : loader_.assets.read(path);
        ByteSource source = loader_.assets.is_on_disk() ? ByteSource(path, false) : ByteSource(path.string(), bytes);
        use(source);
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
                with_source(path, [&](ByteSource& source) {
                    if (reader_for(source).read == read_scene_file)
                        known->scene.emplace(JsonNode::parse(source.take_rest(), source.name()));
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
        }
        for (const Instance& instance : model.loaded.instances) {
            primitives_ += instance.mesh.internals().primitive_count();
            if (!placement.edits.empty()) materials_ += instance.mesh.materials().size();
        }
        const std::size_t first_instance = scene_.instances.size(), first_rigging = scene_.internals.size();
        scene_.add(model.loaded, placement.to_world, placement.id);
        const std::span placed = std::span(scene_.instances).subspan(first_instance);
        for (Instance& instance : placed)
            instance.internals = parts_->share({.part = placement.part, .in_model = instance.internals});
        // Past the limit, the caller refuses the scene, and the copies could take gigabytes.
        if (!placement.edits.empty() && materials_ <= limits::instances)
            placement.edits.apply_to(placed, std::span(scene_.internals).subspan(first_rigging));
    }

    Texture texture_for(const MaterialOverride& values, const fs::path& folder) {
        const auto [texture, is_new] = textures_.try_emplace(&values);
        // A file may have the keyword's name.
        if (is_new && values.texture &&
            (values.texture->text() != no_texture || loader_.assets.find(folder, values.texture->text())))
            texture->second = loader_.require_texture(locate(*values.texture, folder));
        return texture->second;
    }

    /// An object that is placed again holds the same names.
    void check_names(const ObjectDescription& object, std::size_t first_instance) {
        const auto is_named = [](const OverrideDescription& each) { return each.name != "*"; };
        if (loader_.finds_files_only || std::ranges::none_of(object.materials, is_named) ||
            !checked_.insert(&object).second)
            return;
        const NameLists known = names_in(std::span(scene_.instances).subspan(first_instance));
        for (const OverrideDescription& each : object.materials) {
            if (const std::optional<std::string> message = explain_unknown(each.name, known)) each.node.fail(*message);
        }
    }

    void place(const ObjectDescription& object, const fs::path& folder, Placement placement, bool numbers_objects) {
        placement.to_world = multiply(placement.to_world, object.to_parent);
        if (!is_finite(placement.to_world)) object.node.fail("its transform is too large to be finite");
        if (numbers_objects) placement.id = object.id.value_or(position_), ++position_;
        placement.part = parts_->add(object.name, placement.part);
        for (const OverrideDescription& each : object.materials)
            placement.edits.materials.push_back({each.name, each.values, texture_for(*each.values, folder)});
        const std::size_t first_instance = scene_.instances.size();
        if (object.model) place(*model_of_.at(&object), placement, false);
        if (scene_.instances.size() > limits::instances)
            object.node.fail(fmt::format("the scene is past the limit of {} objects", limits::instances));
        if (scene_.lights.size() > limits::lights)
            object.node.fail(fmt::format("the scene is past the limit of {} lights", limits::lights));
        if (primitives_ > limits::scene_primitives)
            object.node.fail(fmt::format("the scene is past the limit of {} primitives", limits::scene_primitives));
        if (materials_ > limits::instances)
            object.node.fail(fmt::format("the scene is past the limit of {} overridden materials", limits::instances));
        for (const ObjectDescription& child : object.children) place(child, folder, placement, numbers_objects);
        check_names(object, first_instance);
    }

    Loader& loader_;
    std::map<fs::path, Model> models_;
    std::map<std::pair<fs::path, std::string>, Model*> by_name_;
    std::map<const ObjectDescription*, const Model*> model_of_;
    std::map<const MaterialOverride*, Texture> textures_;
    std::set<const ObjectDescription*> checked_;
    std::shared_ptr<PartTable> parts_ = std::make_shared<PartTable>();
    Scene scene_;
    std::int32_t position_ = 0;
    std::size_t primitives_ = 0, materials_ = 0;
};

/// Makes the paths in a scene file's settings relative to the current folder, and keeps them inside the asset root.
void anchor_paths(Settings& settings, std::span<const SettingInfo> known, const std::optional<JsonNode>& node,
                  const fs::path& folder, Assets& assets) {
    for (auto& [name, value] : settings) {
        if (!node || !names_a_path(*std::ranges::find(known, name, &SettingInfo::name), value)) continue;
        std::ranges::replace(value, '\\', '/');
        const fs::path path = assets.place(folder, value);
        if (!assets.allows(path))
            node->find(name).value_or(*node).fail(fmt::format("'{}' is outside the asset root", printable(value)));
        // The names that it becomes are not known here, and one of them could be a link.
        if (assets.is_confined() && value.find("{frame}") != std::string::npos)
            node->find(name).value_or(*node).fail("a name with {frame} could lead outside the asset root");
        const bool is_read = name == "environment" || name == "background";
        if (is_read && !assets.is_on_disk()) node->at(name).fail("a scene in memory cannot name a file here");
        if (is_read) assets.found.insert(path);
        // A bare name could be taken for a keyword.
        value = (is_read && !path.has_parent_path() ? "." / path : path).string();
    }
}

}  // namespace

bool is_scene_file(ByteSource& source) {
    const std::string_view start = source.peek(file_kind_bytes);
    if (describe_foreign_file(start)) return false;
    const std::string text = decode_text(std::string(source.peek(16 * file_kind_bytes)));
    std::string_view rest = text;
    for (;;) {
        rest.remove_prefix(std::min(rest.find_first_not_of(" \t\r\n"), rest.size()));
        if (!rest.starts_with("//")) break;
        rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
    }
    return rest.starts_with('{') || to_lower(source.name()).ends_with(".json");
}

Scene read_scene_file(ByteSource& source, const fs::path& path, Loader& loader) {
    SceneDescription description(JsonNode::parse(source.take_rest(), source.name()));
    const fs::path folder = path.parent_path();
    anchor_paths(description.settings, render_settings(), description.root.find("render"), folder, loader.assets);
    anchor_paths(description.comparison, compare_settings(), description.root.find("compare"), folder, loader.assets);
    const LoadOptions own = make_load_options(description.settings);
    LoadOptions& options = loader.options;
    const auto inherit = [&](auto... members) {
        ((options.*members = options.*members ? options.*members : own.*members), ...);
    };
    inherit(&LoadOptions::strict, &LoadOptions::up_axis, &LoadOptions::alpha, &LoadOptions::material_colors,
            &LoadOptions::vertex_colors, &LoadOptions::double_sided, &LoadOptions::coplanar, &LoadOptions::file_lights,
            &LoadOptions::plate);
    if (options.materials.empty()) loader.folder_of_rules = folder;
    const auto inherit_if_empty = [&](auto... members) {
        ((options.*members = (options.*members).empty() ? own.*members : options.*members), ...);
    };
    inherit_if_empty(&LoadOptions::scene, &LoadOptions::variant, &LoadOptions::entry, &LoadOptions::materials,
                     &LoadOptions::hide, &LoadOptions::only);
    loader.is_in_scene_file = true;
    if (!own.asset_root.empty() && options.asset_root.empty()) loader.assets.confine(own.asset_root);
    if (!own.texture.empty() && !loader.forced_texture) loader.forced_texture = loader.require_texture(own.texture);

    return SceneBuilder(loader).build(std::move(description), path);
}

}  // namespace rastile::detail
