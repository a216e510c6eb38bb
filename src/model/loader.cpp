#include "model/loader.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"
#include "model/editing/material_rule.hpp"

namespace rastile::detail {

glm::dmat4 upright(UpAxis axis) {
    if (axis == UpAxis::y) return glm::dmat4(1);
    if (axis == UpAxis::x || axis == UpAxis::minus_x) return rotation({0, 0, 1}, axis == UpAxis::x ? 90 : -90);
    return rotation({1, 0, 0}, axis == UpAxis::z ? -90 : axis == UpAxis::minus_z ? 90 : 180);
}

std::optional<fs::path> Loader::find_texture(std::initializer_list<fs::path> folders, const Mention& mention) {
    for (const fs::path& folder : folders) {
        if (auto path = assets.find(folder, mention.name)) return path;
        if (auto path = assets.search(folder, mention.name)) {
            note_guess(mention, *path);
            return path;
        }
    }
    const std::string_view reason = assets.explain_missing(*folders.begin(), mention.name);
    warn_about_file("missing-texture", fmt::format("texture '{}' {}", printable(mention.name), reason), mention);
    return std::nullopt;
}

void Loader::note_guess(const Mention& mention, const fs::path& found) {
    const std::string message =
        fmt::format("'{}' is taken to mean {}", printable(mention.name), found.lexically_normal().string());
    add_warning(notes, {"guessed-file", message, mention.file, mention.line});
}

void Loader::warn_about_file(const std::string& kind, std::string message, const Mention& mention) {
    constexpr std::size_t most_named = 20;
    std::vector<Warning>& list = mention.is_optional ? notes : warnings;
    std::vector<std::string>& names = warned_files[mention.is_optional ? "optional " + kind : kind];
    add_warning(list, {kind, std::move(message), mention.file, mention.line});
    if (names.size() > most_named || std::ranges::count(names, mention.name) > 0) return;
    names.push_back(mention.name);
    if (names.size() == 1) return;
    std::string& text = std::ranges::find(list, kind, &Warning::kind)->message;
    text += names.size() > most_named
                ? " and more"
                : fmt::format("{} '{}'", names.size() == 2 ? "; likewise" : ",", printable(mention.name));
}

Texture Loader::texture_of(const TextureCache::Entry* entry, const Mention& mention) {
    if (entry != nullptr && !entry->texture) warn_about_file("unreadable-texture", entry->error, mention);
    return entry != nullptr ? entry->texture : Texture();
}

Texture Loader::require_texture(const fs::path& path) {
    if (!assets.is_on_disk() && !assets.find({}, path.string())) fail("{}: the texture was not found", path.string());
    if (assets.is_on_disk()) assets.found.insert(path);
    if (finds_files_only) return {};
    const TextureCache::Entry& entry = textures.request(
        assets, {.path = assets.is_on_disk() ? path : path.lexically_normal(), .rounds_like_stb = true});
    decode_textures();
    if (!entry.texture) throw Error(entry.error);
    return entry.texture;
}

Edits Loader::read_edits() {
    Edits edits{.hide = options.hide, .only = options.only};
    for (std::vector<std::string>* names : {&edits.hide, &edits.only})
        std::ranges::transform(*names, names->begin(), to_utf8);
    for (const std::string& text : options.materials) {
        const MaterialRule rule(text);
        MaterialEdit& edit = edits.materials.emplace_back(rule.edit);
        if (rule.texture.empty()) continue;
        const std::optional<fs::path> path =
            folder_of_rules ? assets.find(*folder_of_rules, rule.texture) : rule.texture;
        if (!path)
            fail("the texture '{}' {}", printable(rule.texture),
                 assets.explain_missing(*folder_of_rules, rule.texture));
        edit.texture = require_texture(*path);
    }
    return edits;
}

MaterialRules Loader::material_rules() const {
    return {options.alpha == AlphaMode::automatic ? std::nullopt : options.alpha, options.double_sided.value_or(false),
            forced_texture};
}

void MaterialRules::apply_to(Material& material) const {
    material.alpha_mode = alpha.value_or(material.alpha_mode);
    material.double_sided |= double_sided;
    if (!texture) return;
    material.color_map = {texture};
    if (material.color.r == material.color.g && material.color.g == material.color.b) material.color = glm::vec3(1);
}

Scene Loader::scene_of(std::shared_ptr<ClusteredMesh> mesh, const std::string& file,
                       const std::function<std::size_t(std::uint32_t)>& line_of) {
    if (mesh->stray) {
        const std::string which = line_of ? "this face" : fmt::format("triangle {}", *mesh->stray);
        add_warning(notes,
                    {"stray-geometry",
                     which + " lies far from the rest, which is framed small; remove it, or give --eye and --target",
                     file, line_of ? line_of(*mesh->stray) : 0});
    }
    return {{{Mesh(std::move(mesh)), upright(options.up_axis.value_or(UpAxis::y))}}};
}

}  // namespace rastile::detail
