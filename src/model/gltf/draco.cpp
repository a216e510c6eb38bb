#include "image/codecs.hpp"
#include "model/gltf/accessor.hpp"

namespace rastile::detail::gltf {
namespace {

/// Draco keeps an attribute in the type of its accessor.
SharedBytes checked_attribute(const DracoMesh& mesh, const JsonNode& id, const JsonNode& accessor) {
    const auto found = mesh.attributes.find(id.whole_number(1 << 16));
    if (found == mesh.attributes.end()) id.fail("the compressed data has no such attribute");
    const DracoMesh::Attribute& attribute = found->second;
    const std::string type = accessor.text("type");
    const std::size_t components = type == "VEC2" ? 2 : type == "VEC3" ? 3 : type == "VEC4" ? 4 : 1;
    if (attribute.element_bytes != components * component_bytes(accessor.at("componentType")))
        id.fail("the compressed attribute does not have its accessor's type");
    if (attribute.is_damaged) id.fail("the compressed data is damaged");
    return SharedBytes(attribute.bytes);
}

}  // namespace

DracoPrimitive decode_draco(Buffers& buffers, const JsonNode& primitive, const JsonNode& compression) {
    const std::string_view packed = buffers.view(compression.at("bufferView")).bytes.view;
    DracoMesh mesh;
    try {
        mesh = codec<DracoCodec>().decode(packed);
    } catch (const Error& error) {
        compression.fail(error.what());
    }

    DracoPrimitive result{.indices = std::move(mesh.indices), .attributes = {}};
    const JsonNode ids = compression.at("attributes");
    for (const std::string& name : ids.keys()) {
        if (name.starts_with('_')) continue;  // an application's own, which is never drawn, and may have any type
        if (const std::optional<JsonNode> reference = primitive.at("attributes").find(name))
            result.attributes[name] = checked_attribute(mesh, ids.at(name), buffers.document.accessors[*reference]);
    }
    return result;
}

}  // namespace rastile::detail::gltf
