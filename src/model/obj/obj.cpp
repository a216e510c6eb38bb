#include "base/fail.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/obj/obj_geometry.hpp"
#include "model/obj/obj_materials.hpp"
#include "model/obj/obj_reader.hpp"
#include "model/readers.hpp"

namespace rastile::detail {
namespace {

/// Reads only the statements that name materials, so it is quick, and a fault elsewhere cannot stop it.
void find_libraries(ByteSource& source, const fs::path& path, Loader& loader) {
    ObjNames names({});
    ObjText text(source);
    for (std::string chunk; !(chunk = text.next_chunk()).empty();) {
        // Both keywords hold this letter, and no number does.
        if (chunk.find('m') == std::string::npos && chunk.find('M') == std::string::npos) continue;
        remove_stray_characters(chunk);
        for (StatementReader reader(chunk); reader.next();) {
            const std::string keyword = to_lower(reader.keyword);
            if (keyword == "mtllib") names.libraries.push_back({std::string(reader.arguments), 0});
            // A library of the model's own name may stand in.
            if (keyword == "usemtl") names.materials.back().text = "any";
        }
    }
    const ObjMaterials materials(names, source.name(), path, loader);
}

void check_has_vertices(const std::deque<ObjChunk>& chunks, const ByteSource& source, const Loader& loader) {
    const auto is_empty = [](const ObjChunk& chunk) { return chunk.positions.empty() && chunk.elements.empty(); };
    if (!std::ranges::all_of(chunks, is_empty)) return;
    if (!loader.warnings.empty() && loader.warnings.back().message.starts_with("'newmtl'"))
        fail("{}: this is a material library, not an OBJ model", source.name());
    fail_as_no_model(source);
}

}  // namespace

bool is_obj(ByteSource& source) { return !describe_foreign_file(source.peek(file_kind_bytes)); }

Scene read_obj(ByteSource& source, const fs::path& path, Loader& loader) {
    if (loader.finds_files_only) {
        find_libraries(source, path, loader);
        return {};
    }
    std::deque<ObjChunk> chunks = parse_obj(source, loader.warnings);
    check_has_vertices(chunks, source, loader);
    for (ObjChunk& chunk : chunks) {
        if (!loader.options.vertex_colors.value_or(true)) chunk.colors = chunk.polypaint = {};
    }
    const ObjNames names(chunks);
    ObjMaterials materials(names, source.name(), path, loader);

    // The textures are decoded while the geometry is prepared.
    std::shared_ptr<ClusteredMesh> mesh;
    std::vector<bool> has_colors;
    bool has_uvs = false;
    std::size_t stray_line = 0;
    const auto prepare_geometry = [&] {
        const ObjGeometry geometry(chunks, names, source.name(), loader.warnings);
        mesh = cluster_mesh(geometry.mesh_data(), names.materials.size(), loader.cluster_options());
        has_colors = geometry.material_has_colors;
        has_uvs = geometry.has_uvs();
        if (mesh->stray) stray_line = geometry.line_of(*mesh->stray);
    };
    parallel_invoke([&] { loader.decode_textures(); }, prepare_geometry);
    mesh->set_materials(materials.finish(has_colors, has_uvs));
    std::shared_ptr<const Membership> parts = name_parts(names, *mesh);
    Scene scene = loader.scene_of(std::move(mesh), source.name(), [&](std::uint32_t /*stray*/) { return stray_line; });
    scene.instances.front().internals = std::move(parts);
    return scene;
}

}  // namespace rastile::detail
