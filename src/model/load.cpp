#include "rastile/load.hpp"

#include "base/diagnostics.hpp"
#include "model/obj/obj_geometry.hpp"
#include "model/obj/obj_materials.hpp"

namespace rastile {
namespace detail {

Texture Loader::require_texture(const fs::path& path) {
    if (!assets.is_on_disk() && !assets.find({}, path.string())) fail("{}: the texture was not found", path.string());
    const TextureCache::Entry& entry =
        textures.request(assets, assets.is_on_disk() ? path : path.lexically_normal(), TextureUse::color);
    textures.decode_pending();
    if (!entry.texture) throw Error(entry.error);
    if (assets.is_on_disk()) assets.found.insert(path);
    return entry.texture;
}

Mesh Loader::load_obj(TextSource& source, const fs::path& folder) {
    std::deque<ObjChunk> chunks = parse_obj(source, warnings);
    if (std::ranges::all_of(chunks,
                            [](const ObjChunk& chunk) { return chunk.positions.empty() && chunk.elements.empty(); })) {
        const bool is_library = !warnings.empty() && warnings.back().message.starts_with("'newmtl'");
        fail("{}: {}", source.name,
             is_library ? "this is a material library, not an OBJ model"
                        : "it has no vertices, so it is empty or not an OBJ model");
    }
    const ObjNames names(chunks);
    ObjMaterials materials(names, source.name, folder, *this);

    // The textures are decoded while the geometry is prepared.
    std::shared_ptr<ClusteredMesh> mesh;
    std::vector<bool> has_colors;
    bool has_uvs = false;
    const auto prepare_geometry = [&] {
        const ObjGeometry geometry(chunks, names, source.name, warnings);
        mesh = cluster_mesh(geometry.mesh_data(), names.materials.size());
        has_colors = geometry.material_has_colors, has_uvs = geometry.has_uvs();
    };
    parallel_invoke(prepare_geometry, [&] { textures.decode_pending(); });
    mesh->set_materials(materials.finish(has_colors, has_uvs));
    return Mesh(std::move(mesh));
}

glm::dmat4 upright(UpAxis axis) { return axis == UpAxis::z ? rotation({1, 0, 0}, -90) : glm::dmat4(1); }

namespace {

Scene load(TextSource& source, const fs::path& path, const FileReader* reader, LoadOptions options) {
    Loader loader{Assets(reader, options.asset_root)};
    if (reader == nullptr) loader.assets.found.insert(path);
    Scene scene;
    ThreadPool(options.threads).run([&] {
        if (!options.texture.empty()) loader.forced_texture = loader.require_texture(options.texture);
        if (source.is_json()) {
            scene = load_scene_file(source, path, loader, options);
        } else {
            scene.instances.push_back(
                {loader.load_obj(source, path.parent_path()), upright(options.up_axis.value_or(UpAxis::y))});
        }
    });
    if (options.strict.value_or(false)) fail_on_warnings(loader.warnings);
    scene.source.files.assign(loader.assets.found.begin(), loader.assets.found.end());
    scene.source.textures = loader.textures.decoded_files();
    scene.source.warnings = std::move(loader.warnings);
    return scene;
}

}  // namespace
}  // namespace detail

Scene load_scene(const std::filesystem::path& path, const LoadOptions& options) {
    detail::TextSource source(path, true);
    return detail::load(source, path, nullptr, options);
}

Scene load_scene_from_memory(std::string_view bytes, const FileReader& read_file, const LoadOptions& options) {
    detail::TextSource source(std::string("<memory>"), bytes);
    return detail::load(source, {}, &read_file, options);
}

}  // namespace rastile
