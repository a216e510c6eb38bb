#include "model/gltf/document.hpp"

#include "base/diagnostics.hpp"
#include "files/numbers.hpp"

namespace rastile::detail::gltf {
namespace {

constexpr auto known_extensions = std::to_array<std::string_view>({
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
});

/// How the names start of those that change no picture: metadata, sound, physics, picking, and an avatar's rig.
constexpr auto unseen_extensions = std::to_array<std::string_view>({
    "AGI_",
    "EXT_feature_metadata",
    "EXT_instance_features",
    "EXT_mesh_features",
    "EXT_mesh_manifold",
    "EXT_structural_metadata",
    "FB_geometry_metadata",
    "FB_ngon_encoding",
    "KHR_audio",
    "KHR_collision_shapes",
    "KHR_implicit_shapes",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_physics_",
    "KHR_xmp",
    "MSFT_audio_emitter",
    "MSFT_lod",
    "MSFT_physics",
    "OMI_audio_",
    "OMI_collider",
    "OMI_link",
    "OMI_physics_",
    "OMI_seat",
    "OMI_spawn_point",
    "VRMC_node_constraint",
    "VRMC_springBone",
    "VRMC_vrm",
});

bool is_known(std::string_view name) {
    return name == "VRM" || std::ranges::count(known_extensions, name) > 0 ||
           std::ranges::any_of(unseen_extensions, [&](std::string_view start) { return name.starts_with(start); });
}

void check_version(const Document& document) {
    if (document.root.find("geometricError"))
        fail("{}: this is a 3D Tiles tileset, not a model; give one of the tiles that it names", document.file);
    std::string version = "2", least = "2";
    document.tolerate({"invalid-value", "the file is read as glTF 2.0"}, [&] {
        version = document.root.at("asset").at("version").flag_text();
        least = document.root.at("asset").text("minVersion", least);
    });
    if (!version.starts_with("2") || std::floor(parse_number(version).value_or(2)) != 2)
        document.root.at("asset").at("version").fail(
            fmt::format("this is glTF {}, and only version 2 is read", printable(version)));
    if (parse_number(least).value_or(0) > 2)
        document.root.at("asset")
            .at("minVersion")
            .fail(fmt::format("it needs glTF {}, and only 2.0 is read", printable(least)));
}

}  // namespace

bool Document::tolerate(const Detail& detail, FunctionRef<void()> read) const try {
    read();
    return true;
} catch (const JsonFault& fault) {
    if (warnings == nullptr || !faults.insert(fault.identity()).second) return false;
    const bool is_first = std::ranges::count(*warnings, detail.kind, &Warning::kind) == 0;
    Warning warning = is_first ? fault.describe() : Warning();
    warning.kind = detail.kind;
    warning.message += fmt::format("; {}", detail.remedy);
    add_warning(*warnings, std::move(warning));
    return false;
}

std::optional<JsonNode> Document::member(const JsonNode& owner, std::string_view key) const {
    std::optional<JsonNode> found;
    tolerate(any_value, [&] { found = owner.find(key); });
    return found;
}

std::optional<JsonNode> Document::extension(const JsonNode& owner, std::string_view name) const {
    const std::optional<JsonNode> all = member(owner, "extensions");
    return all ? member(*all, name) : std::nullopt;
}

std::vector<JsonNode> Document::items(const JsonNode& owner, std::string_view key) const {
    std::vector<JsonNode> found;
    tolerate(any_value, [&] { found = owner.items(key); });
    return found;
}

std::string Document::name_of(const JsonNode& owner) const {
    std::string name;
    tolerate(any_value, [&] { name = owner.text("name"); });
    return name;
}

std::vector<std::string> Document::names_in(const List& list) const {
    std::vector<std::string> names;
    names.reserve(list.size());
    for (const JsonNode& item : list.items) names.push_back(name_of(item));
    return names;
}

Document::Document(JsonNode json, const std::string& file_name, std::vector<Warning>& load_warnings)
    : root(std::move(json)), file(file_name), warnings(&load_warnings) {
    check_version(*this);
    for (const JsonNode& name : items(root, "extensionsRequired")) {
        if (!is_known(name.text()))
            name.fail(
                fmt::format("the model requires the extension {}, which is not supported", printable(name.text())));
        required.insert(name.text());
    }
    for (const JsonNode& name : items(root, "extensionsUsed"))
        tolerate(any_value, [&] { extensions.push_back(name.text()); });
    std::string unknown;
    for (const std::string& name : extensions) {
        if (!is_known(name) && unknown.size() < 1000) unknown += (unknown.empty() ? "" : ", ") + printable(name);
    }
    if (!unknown.empty())
        add_warning(load_warnings,
                    {"unknown-extension", "these extensions are not supported, and are ignored: " + unknown, file});

    accessors = {items(root, "accessors"), "accessor"};
    animations = {items(root, "animations"), "animation"};
    buffers = {items(root, "buffers"), "buffer"};
    buffer_views = {items(root, "bufferViews"), "buffer view"};
    cameras = {items(root, "cameras"), "camera"};
    images = {items(root, "images"), "image"};
    materials = {items(root, "materials"), "material"};
    meshes = {items(root, "meshes"), "mesh"};
    nodes = {items(root, "nodes"), "node"};
    samplers = {items(root, "samplers"), "sampler"};
    scenes = {items(root, "scenes"), "scene"};
    skins = {items(root, "skins"), "skin"};
    textures = {items(root, "textures"), "texture"};
    const auto in_extension = [&](const std::string& name, std::string_view key) {
        const std::optional<JsonNode> owner = extension(root, name);
        return owner ? items(*owner, key) : std::vector<JsonNode>();
    };
    lights = {in_extension("KHR_lights_punctual", "lights"), "light"};
    variants = {in_extension("KHR_materials_variants", "variants"), "variant"};
}

}  // namespace rastile::detail::gltf
