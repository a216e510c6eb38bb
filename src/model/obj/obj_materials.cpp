#include "model/obj/obj_materials.hpp"

#include "base/diagnostics.hpp"
#include "base/srgb.hpp"
#include "files/file_kind.hpp"
#include "files/names.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

/// A name without what editors and exporters change: a comment, quotes and letter case.
std::string loose_name(std::string_view name) { return folded(unquote(strip_comment(name))); }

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
    if (names.libraries.empty() && !names.materials.back().text.empty())
        read_namesake_library({"usemtl", file_, names.materials.back().line});
    for (const ObjNames::Mention& mention : names.materials)
        request_textures(used_.emplace_back(choose(mention, names.materials.size() == 1)));
}

ObjMaterials::Used ObjMaterials::choose(const ObjNames::Mention& mention, bool is_only_one) {
    const MtlMaterial* definition = mention.text.empty() ? nullptr : look_up(mention.text);
    const bool means_default = loose_name(mention.text).empty() || mention.text == "(null)" || mention.text == "None";
    if (definition == nullptr && !means_default && !lacks_library_) {
        const std::string message =
            fmt::format("material '{}' is not defined, so the default is used", printable(mention.text));
        loader_.warn_about_file("missing-material", message, {mention.text, file_, mention.line});
    }
    Used used{.definition = definition != nullptr ? *definition : MtlMaterial{}, .textures = {}};
    // Many scans have one textured material, and never select it.
    if (mention.line == 0 && is_only_one && defined_.size() == 1 && !defined_[0].mentioned.empty()) {
        used = {.definition = defined_[0], .textures = {}, .has_guessed_maps = true};
        const std::string message = fmt::format("there is no usemtl, so the only material, '{}', is used",
                                                printable(used.definition.written_name));
        add_warning(loader_.notes, {"guessed-material", message, file_});
    }
    MtlMaterial& chosen = used.definition;
    if (chosen.ambient_map && is_grey(chosen.material.color) &&
        std::ranges::count(chosen.maps, &Material::color_map, &MtlMap::slot) == 0) {
        used.has_guessed_maps |= chosen.maps.empty();
        // Beside maps that must be there, one that is not would fail a strict load.
        if (used.has_guessed_maps || loader_.assets.search(chosen.file.parent_path(), chosen.ambient_map->name)) {
            chosen.maps.push_back(*chosen.ambient_map);
            add_warning(loader_.notes, {"guessed-map", "there is no map_Kd, so map_Ka gives the colour",
                                        chosen.file.string(), chosen.ambient_map->line});
        }
    }
    return used;
}

void ObjMaterials::read_libraries(const ObjNames::Mention& mention) {
    if (const auto path = loader_.assets.find(folder_, mention.text)) return read_library(*path, mention.line);
    for (const std::string_view name : split_libraries(mention.text)) {
        const Loader::Mention one{std::string(name), file_, mention.line};
        if (const auto path = loader_.assets.search(folder_, name)) {
            if (!loader_.assets.find(folder_, name)) loader_.note_guess(one, *path);
            read_library(*path, mention.line);
        } else if (!read_namesake_library(one)) {
            lacks_library_ = true;
            const std::string_view reason = loader_.assets.explain_missing(folder_, name);
            loader_.warn_about_file("missing-library", fmt::format("material library '{}' {}", printable(name), reason),
                                    one);
        }
    }
}

/// People rename chair.obj and chair.mtl together, and leave the old name inside.
bool ObjMaterials::read_namesake_library(const Loader::Mention& mention) {
    const fs::path model = to_lower(path_.extension().string()) == ".gz" ? path_.stem() : path_.filename();
    const auto path = path_.empty() ? std::nullopt : loader_.assets.search(folder_, model.stem().string() + ".mtl");
    if (!path || libraries_.contains(loader_.assets.identity(*path))) return false;
    const std::string message = fmt::format(
        "{}, so {} is used",
        mention.name == "usemtl" ? "there is no mtllib" : fmt::format("'{}' was not found", printable(mention.name)),
        path->string());
    add_warning(loader_.notes, {"guessed-library", message, file_, mention.line});
    read_library(*path, mention.line);
    return true;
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
    is_from_blender_ |= bytes.starts_with("# Blender");
    for (MtlMaterial& material : parse_mtl(std::move(bytes), path, loader_.warnings)) {
        const MtlMaterial& kept = defined_.emplace_back(std::move(material));
        for (const std::string& reading :
             is_utf8(kept.written_name) ? std::vector{kept.material.name} : readings_of(kept.written_name))
            by_name_.try_emplace(reading, &kept);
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
    if (const auto exact = by_name_.find(to_utf8(name)); exact != by_name_.end()) return exact->second;
    for (const std::string& reading : readings_of(name)) {
        if (const auto exact = by_name_.find(reading); exact != by_name_.end()) return exact->second;
    }
    const auto loose = by_loose_name_.find(loose_name(name));
    if (loose == by_loose_name_.end() || loose->second == nullptr) return nullptr;
    // "Material #2" is not "Material #3".
    const auto has_comment = [](std::string_view text) { return strip_comment(text).size() < text.size(); };
    return has_comment(name) && has_comment(loose->second->material.name) ? nullptr : loose->second;
}

void ObjMaterials::request_textures(Used& used) {
    for (const MtlMap& map : used.definition.maps) {
        const Loader::Mention mention = used.mention(used.textures.size());
        const TextureCache::Entry*& texture = used.textures.emplace_back();
        if (map.slot == &Material::color_map && loader_.forced_texture) continue;
        if (const auto path = loader_.find_texture({used.definition.file.parent_path(), folder_}, mention))
            texture = &loader_.textures.request(
                loader_.assets, {.path = *path, .use = map.use, .channel = map.channel, .rounds_like_stb = true});
    }
}

void ObjMaterials::attach_textures(Used& used, bool has_uvs) {
    Material& material = used.definition.material;
    const TextureCache::Entry *color = nullptr, *opacity = nullptr;
    for (std::size_t i = 0; i < used.textures.size() && (has_uvs || !used.has_guessed_maps); ++i) {
        const MtlMap& map = used.definition.maps[i];
        const TextureCache::Entry* entry = used.textures[i];
        const bool is_color_map = map.slot == &Material::color_map;
        if (is_color_map && material.color == glm::vec3(0)) material.color = Material().color;
        // Most of an emissive map is black, so without it, no glow is nearer the truth than one all over.
        if (map.slot == &Material::emissive_map && (entry == nullptr || !entry->texture))
            material.emissive = glm::vec3(0);
        if (entry == nullptr) continue;
        (material.*map.slot = map.placement).texture = loader_.texture_of(entry, used.mention(i));
        if (is_color_map) color = entry;
        if (map.slot == &Material::opacity_map) opacity = entry;
    }
    // One file for both means that its alpha is the opacity. Without alpha, it means nothing.
    if (color != nullptr && opacity != nullptr &&
        loader_.assets.identity(color->request.path) == loader_.assets.identity(opacity->request.path) &&
        (opacity->request.channel == 0 || opacity->request.channel == 'm')) {
        material.opacity_map.texture = color->has_alpha ? color->texture : Texture();
    }
}

std::vector<Material> ObjMaterials::finish(const std::vector<bool>& has_vertex_colors, bool has_uvs) {
    std::vector<Material> materials;
    for (Used& used : used_) {
        if (loader_.options.material_colors == ColorSpace::linear && !used.definition.file.empty()) {
            Material& written = used.definition.material;
            for (glm::vec3* color : {&written.color, &written.specular, &written.emissive})
                *color = linear_to_srgb(*color);
        }
        attach_textures(used, has_uvs);
        Material& material = materials.emplace_back(std::move(used.definition.material));
        material.alpha_mode = AlphaMode::automatic;
        loader_.material_rules().apply_to(material);
        if (material.color_map.texture && !has_uvs) {
            add_warning(loader_.warnings,
                        {"missing-uvs", "the model has a texture but no texture coordinates (vt)", file_});
        }
        replace_placeholders(material, has_vertex_colors[materials.size() - 1]);
    }
    advise(materials, has_vertex_colors);
    return materials;
}

void ObjMaterials::advise(std::vector<Material>& materials, const std::vector<bool>& has_vertex_colors) {
    if (!loader_.is_in_scene_file &&
        std::ranges::all_of(materials, [](const Material& material) { return material.opacity <= 0; })) {
        for (Material& material : materials) material.opacity = 1;
        add_warning(loader_.warnings, {"invisible-material", "every material has 'd 0', which is taken to mean opaque",
                                       used_[0].definition.file.string(), used_[0].definition.opacity_line});
    }
    bool draws_a_map = false;
    for (std::size_t i = 0; i < materials.size(); ++i) {
        const Material& material = materials[i];
        const std::string library = used_[i].definition.file.string();
        draws_a_map |= material.color_map.texture ||
                       std::ranges::count(used_[i].definition.maps, &Material::color_map, &MtlMap::slot) >
                           (used_[i].has_guessed_maps ? 1 : 0);
        if (material.color_map.texture && has_vertex_colors[i] && !loader_.options.vertex_colors) {
            add_warning(loader_.notes,
                        {"colors-and-texture",
                         "vertex colours darken the texture; if they repeat it, give --vertex-colors off", file_});
        }
        if (is_from_blender_ && !is_grey(material.color) && !loader_.options.material_colors) {
            add_warning(loader_.notes,
                        {"linear-colors", "Blender writes linear colours; for its look, give --material-colors linear",
                         library});
        }
    }
    const auto textured =
        std::ranges::find_if(defined_, [](const MtlMaterial& defined) { return !defined.mentioned.empty(); });
    const auto is_plain_grey = [](const Material& material) { return is_grey(material.color); };
    if (draws_a_map || textured == defined_.end() || !std::ranges::all_of(materials, is_plain_grey)) return;
    add_warning(loader_.notes,
                {"unused-texture",
                 fmt::format("material '{}' names '{}', but no face shows it as a colour; --texture would",
                             printable(textured->written_name), printable(textured->mentioned[0])),
                 textured->file.string()});
}

}  // namespace rastile::detail
