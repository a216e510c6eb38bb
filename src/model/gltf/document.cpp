#include "model/gltf/document.hpp"

#include "base/diagnostics.hpp"
#include "files/bytes.hpp"
#include "files/numbers.hpp"

namespace rastile::detail::gltf {
namespace {

constexpr auto known_extensions = std::to_array<std::string_view>({
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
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
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
});

bool is_known(std::string_view name) { return std::ranges::count(known_extensions, name) > 0; }

void check_version(const JsonNode& asset) {
    const JsonNode version = asset.at("version");
    if (!version.text().starts_with("2") || std::floor(parse_number(version.text()).value_or(2)) != 2)
        version.fail(fmt::format("this is glTF {}, and only version 2 is read", printable(version.text())));
    if (const auto least = asset.find("minVersion"); least && parse_number(least->text()).value_or(0) > 2)
        least->fail(fmt::format("it needs glTF {}, and only 2.0 is read", printable(least->text())));
}

}  // namespace

std::vector<std::string> List::names() const {
    std::vector<std::string> result;
    result.reserve(items.size());
    for (const JsonNode& item : items) result.push_back(item.text("name"));
    return result;
}

std::optional<JsonNode> extension(const JsonNode& owner, const std::string& name) {
    const std::optional<JsonNode> all = owner.find("extensions");
    return all ? all->find(name) : std::nullopt;
}

Document::Document(JsonNode json, const std::string& file_name, std::vector<Warning>& warnings)
    : root(std::move(json)), file(file_name) {
    check_version(root.at("asset"));
    for (const JsonNode& name : root.items("extensionsRequired")) {
        if (!is_known(name.text()))
            name.fail(
                fmt::format("the model requires the extension {}, which is not supported", printable(name.text())));
        required.insert(name.text());
    }
    std::string unknown;
    for (const JsonNode& name : root.items("extensionsUsed")) {
        extensions.push_back(name.text());
        if (!is_known(name.text()) && unknown.size() < 1000)
            unknown += (unknown.empty() ? "" : ", ") + printable(name.text());
    }
    if (!unknown.empty())
        add_warning(warnings,
                    {"unknown-extension", "these extensions are not supported, and are ignored: " + unknown, file});

    accessors = {root.items("accessors"), "accessor"};
    animations = {root.items("animations"), "animation"};
    buffers = {root.items("buffers"), "buffer"};
    buffer_views = {root.items("bufferViews"), "buffer view"};
    cameras = {root.items("cameras"), "camera"};
    images = {root.items("images"), "image"};
    materials = {root.items("materials"), "material"};
    meshes = {root.items("meshes"), "mesh"};
    nodes = {root.items("nodes"), "node"};
    samplers = {root.items("samplers"), "sampler"};
    scenes = {root.items("scenes"), "scene"};
    skins = {root.items("skins"), "skin"};
    textures = {root.items("textures"), "texture"};
    const auto in_extension = [&](const std::string& name, const std::string& key) {
        const std::optional<JsonNode> owner = extension(root, name);
        return owner ? owner->items(key) : std::vector<JsonNode>();
    };
    lights = {in_extension("KHR_lights_punctual", "lights"), "light"};
    variants = {in_extension("KHR_materials_variants", "variants"), "variant"};
}

Container unpack(ByteSource& source) {
    if (source.peek(4) != "glTF") return {.json = source.take_rest(), .binary = {}};
    const SharedBytes file(source.take_rest());
    const auto word_at = [&](std::size_t offset) -> std::size_t {
        if (offset + 4 > file.view.size()) fail("{}: byte {}: the file is cut short", source.name(), file.view.size());
        return read_little_endian<std::uint32_t>(&file.view[offset]);
    };
    if (word_at(4) != 2)
        fail("{}: byte 4: this is GLB version {}, and only version 2 is read", source.name(), word_at(4));
    const std::size_t end = word_at(8);
    if (end > file.view.size())
        fail("{}: byte 8: it claims {} bytes, but is cut short at {}", source.name(), end, file.view.size());

    Container container;
    for (std::size_t offset = 12; offset + 8 <= end; offset += 8 + word_at(offset)) {
        const std::size_t length = word_at(offset);
        if (length > end - offset - 8)
            fail("{}: byte {}: a chunk of {} bytes passes the end of the file", source.name(), offset, length);
        const std::string_view type = file.view.substr(offset + 4, 4);
        if (offset == 12 && type == "JSON") container.json = file.view.substr(offset + 8, length);
        if (type == std::string_view("BIN\0", 4) && !container.binary) container.binary = file.part(offset + 8, length);
    }
    if (container.json.empty()) fail("{}: byte 12: the first chunk must be JSON", source.name());
    return container;
}

}  // namespace rastile::detail::gltf
