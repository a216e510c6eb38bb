#include "model/obj/obj_materials.hpp"

#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

/// A name without what editors and exporters change: a comment, quotes and letter case.
std::string loose_name(std::string_view name) { return to_lower(unquote(strip_comment(name))); }

/// The files of an `mtllib` statement that names several. Names may hold spaces, so each ends at ".mtl" or a quote.
std::vector<std::string_view> split_libraries(std::string_view text) {
    std::vector<std::string_view> names;
    const bool has_extensions = to_lower(text).find(".mtl") != std::string::npos;
    for (text = strip_comment(text); !(text = trim(text)).empty();) {
        std::string_view rest = text;
        if (const std::size_t close = text.starts_with('"') ? text.find('"', 1) : std::string_view::npos;
            close != std::string_view::npos) {
            rest.remove_prefix(close + 1);
        } else {
            while (!to_lower(take_word(rest)).ends_with(".mtl") && has_extensions && !rest.empty()) continue;
        }
        names.push_back(text.substr(0, text.size() - rest.size()));
        text = rest;
    }
    return names;
}

bool is_grey(const glm::vec3& color) { return color.r == color.g && color.g == color.b; }

/// A map multiplies its value, but exporters leave that value out, or at zero, when they mean the map alone.
void replace_placeholders(Material& material, bool has_vertex_colors) {
    if ((material.color_map.texture || has_vertex_colors) && is_grey(material.color)) material.color = glm::vec3(1);
    if (material.specular_map.texture && material.specular == glm::vec3(0)) material.specular = glm::vec3(1);
    if (material.emissive_map.texture && material.emissive == glm::vec3(0)) material.emissive = glm::vec3(1);
    if (material.roughness_map.texture && material.roughness.value_or(0) == 0) material.roughness = 1;
    if (material.metallic_map.texture && material.metallic.value_or(0) == 0) material.metallic = 1;
    if (material.opacity_map.texture && material.opacity == 0) material.opacity = 1;
}

}  // namespace

ObjMaterials::ObjMaterials(const ObjNames& names, const std::string& file, const fs::path& path, Loader& loader)
    : file_(file), path_(path), folder_(path.parent_path()), loader_(loader) {
    std::set<std::string_view> seen;
    for (const ObjNames::Mention& mention : names.libraries) {
        if (seen.insert(mention.text).second) read_libraries(mention);
    }
    for (const ObjNames::Mention& mention : names.materials) {
        const MtlMaterial* definition = mention.text.empty() ? nullptr : look_up(mention.text);
        const bool means_default =
            loose_name(mention.text).empty() || mention.text == "(null)" || mention.text == "None";
        if (definition == nullptr && !means_default && !lacks_library_) {
            add_warning(loader_.warnings,
                        {"missing-material",
                         fmt::format("material '{}' is not defined, so the default is used", printable(mention.text)),
                         file_, mention.line});
        }
        request_textures(used_.emplace_back(Used{definition != nullptr ? *definition : MtlMaterial{}, {}}));
    }
}

void ObjMaterials::read_libraries(const ObjNames::Mention& mention) {
    if (const auto path = loader_.assets.find(folder_, mention.text)) return read_library(*path, mention.line);
    for (const std::string_view name : split_libraries(mention.text)) {
        if (const auto path = loader_.assets.search(folder_, name)) {
            read_library(*path, mention.line);
            continue;
        }
        lacks_library_ = true;
        add_warning(loader_.warnings, {"missing-library",
                                       fmt::format("material library '{}' {}", printable(name),
                                                   loader_.assets.explain_missing(folder_, name)),
                                       file_, mention.line});
    }
}

void ObjMaterials::read_library(const fs::path& path, std::size_t line) {
    if (!libraries_.insert(loader_.assets.identity(path)).second) return;
    std::string bytes;
    try {
        bytes = loader_.assets.read(path);
        const auto kind = describe_foreign_file(bytes);
        if (kind && *kind != "an empty file") fail("{}: this is {}, not a material library", path.string(), *kind);
    } catch (const Error& error) {
        lacks_library_ = true;
        return add_warning(loader_.warnings, {"unreadable-library", error.what(), file_, line});
    }
    for (MtlMaterial& material : parse_mtl(std::move(bytes), path, loader_.warnings)) {
        const MtlMaterial& kept = defined_.emplace_back(std::move(material));
        by_name_.try_emplace(kept.material.name, &kept);
        // A loose name that fits two materials picks neither.
        const auto [loose, is_new] = by_loose_name_.try_emplace(loose_name(kept.material.name), &kept);
        if (!is_new && loose->second != nullptr && loose->second->material.name != kept.material.name)
            loose->second = nullptr;
        // Even a texture that is not drawn must be known as an input, so that no output replaces it.
        for (const std::string& name : kept.mentioned) {
            if (loader_.assets.is_on_disk()) loader_.assets.search(path.parent_path(), name);
        }
    }
}

const MtlMaterial* ObjMaterials::look_up(const std::string& name) const {
    if (const auto exact = by_name_.find(name); exact != by_name_.end()) return exact->second;
    const auto loose = by_loose_name_.find(loose_name(name));
    if (loose == by_loose_name_.end() || loose->second == nullptr) return nullptr;
    // "Material #2" is not "Material #3".
    const auto has_comment = [](std::string_view text) { return strip_comment(text).size() < text.size(); };
    return has_comment(name) && has_comment(loose->second->material.name) ? nullptr : loose->second;
}

void ObjMaterials::request_textures(Used& used) {
    const fs::path library_folder = used.definition.file.parent_path();
    for (const MtlMap& map : used.definition.maps) {
        const TextureCache::Entry*& texture = used.textures.emplace_back();
        if (map.slot == &Material::color_map && loader_.forced_texture) continue;
        std::optional<fs::path> path = loader_.assets.search(library_folder, map.name);
        if (!path && library_folder != folder_) path = loader_.assets.search(folder_, map.name);
        if (path) {
            texture = &loader_.textures.request(loader_.assets, *path, map.use, map.channel);
        } else {
            const std::string message = fmt::format("texture '{}' {}", printable(map.name),
                                                    loader_.assets.explain_missing(library_folder, map.name));
            add_warning(loader_.warnings, {"missing-texture", message, used.definition.file.string(), map.line});
        }
    }
}

void ObjMaterials::attach_textures(Used& used) {
    Material& material = used.definition.material;
    const TextureCache::Entry *color = nullptr, *opacity = nullptr;
    for (std::size_t i = 0; i < used.textures.size(); ++i) {
        const MtlMap& map = used.definition.maps[i];
        const TextureCache::Entry* entry = used.textures[i];
        const bool is_color_map = map.slot == &Material::color_map;
        if (is_color_map && material.color == glm::vec3(0)) material.color = Material().color;
        if (entry == nullptr) continue;
        if (!entry->texture)
            add_warning(loader_.warnings,
                        {"unreadable-texture", entry->error, used.definition.file.string(), map.line});
        (material.*map.slot = map.placement).texture = entry->texture;
        if (is_color_map) color = entry;
        if (map.slot == &Material::opacity_map) opacity = entry;
    }
    // One file for both means that its alpha is the opacity. Without alpha, it means nothing.
    if (color != nullptr && opacity != nullptr &&
        loader_.assets.identity(color->path) == loader_.assets.identity(opacity->path) &&
        (opacity->channel == 0 || opacity->channel == 'm')) {
        material.opacity_map.texture = color->has_alpha ? color->texture : Texture();
    }
    if (loader_.forced_texture) material.color_map = {loader_.forced_texture};
}

std::vector<Material> ObjMaterials::finish(const std::vector<bool>& has_vertex_colors, bool has_uvs) {
    std::vector<Material> materials;
    for (Used& used : used_) {
        attach_textures(used);
        Material& material = materials.emplace_back(std::move(used.definition.material));
        if (material.color_map.texture && !has_uvs) {
            add_warning(loader_.warnings,
                        {"missing-uvs", "the model has a texture but no texture coordinates (vt)", file_});
        }
        replace_placeholders(material, has_vertex_colors[materials.size() - 1]);
    }
    return materials;
}

}  // namespace rastile::detail
