#include "base/optional_libraries.hpp"
#include "files/text.hpp"
#include "model/gltf/accessor.hpp"

#if RASTILE_HAS_DRACO
#include <draco/compression/decode.h>
#endif

namespace rastile::detail::gltf {

#if RASTILE_HAS_DRACO

namespace {

/// Draco keeps an attribute in the type of its accessor.
SharedBytes unpack_attribute(const draco::Mesh& mesh, const JsonNode& id, const JsonNode& accessor) {
    const draco::PointAttribute* attribute = mesh.GetAttributeByUniqueId(id.whole_number(1 << 16));
    if (attribute == nullptr) id.fail("the compressed data has no such attribute");
    const std::string type = accessor.text("type");
    const std::size_t components = type == "VEC2" ? 2 : type == "VEC3" ? 3 : type == "VEC4" ? 4 : 1;
    const std::size_t size = components * component_bytes(accessor.at("componentType"));
    if (attribute->byte_stride() != static_cast<std::int64_t>(size))
        id.fail("the compressed attribute does not have its accessor's type");
    std::string bytes(size * mesh.num_points(), '\0');
    for (std::uint32_t point = 0; point < mesh.num_points(); ++point) {
        const draco::AttributeValueIndex value = attribute->mapped_index(draco::PointIndex(point));
        if (value.value() >= attribute->size()) id.fail("the compressed data is damaged");
        attribute->GetValue(value, &bytes[size * point]);
    }
    return SharedBytes(std::move(bytes));
}

}  // namespace

DracoPrimitive decode_draco(Buffers& buffers, const JsonNode& primitive, const JsonNode& compression) {
    const std::string_view packed = buffers.view(compression.at("bufferView")).bytes.view;
    draco::DecoderBuffer input;
    input.Init(packed.data(), packed.size());
    const draco::StatusOr<std::unique_ptr<draco::Mesh>> decoded = draco::Decoder().DecodeMeshFromBuffer(&input);
    if (!decoded.ok())
        compression.fail("the compressed data is damaged: " + printable(decoded.status().error_msg_string()));
    const draco::Mesh& mesh = *decoded.value();

    DracoPrimitive result;
    for (std::uint32_t face = 0; face < mesh.num_faces(); ++face) {
        for (const draco::PointIndex& corner : mesh.face(draco::FaceIndex(face)))
            result.indices.push_back(corner.value());
    }
    const JsonNode ids = compression.at("attributes");
    for (const std::string& name : ids.keys()) {
        if (name.starts_with('_')) continue;  // an application's own, which is never drawn, and may have any type
        if (const std::optional<JsonNode> reference = primitive.at("attributes").find(name))
            result.attributes[name] = unpack_attribute(mesh, ids.at(name), buffers.document.accessors[*reference]);
    }
    return result;
}

#else

DracoPrimitive decode_draco(Buffers& /*buffers*/, const JsonNode& /*primitive*/, const JsonNode& compression) {
    compression.fail(want_of("KHR_draco_mesh_compression", "libdraco-dev"));
}

#endif

}  // namespace rastile::detail::gltf
