#include <draco/compression/decode.h>

#include "files/text.hpp"
#include "image/codecs.hpp"

namespace rastile::detail {
namespace {

DracoMesh::Attribute unpack_attribute(const draco::Mesh& mesh, const draco::PointAttribute& attribute) {
    const auto size = static_cast<std::size_t>(attribute.byte_stride());
    std::string bytes(size * mesh.num_points(), '\0');
    for (std::uint32_t point = 0; point < mesh.num_points(); ++point) {
        const draco::AttributeValueIndex value = attribute.mapped_index(draco::PointIndex(point));
        if (value.value() >= attribute.size()) return {.element_bytes = size, .bytes = {}, .is_damaged = true};
        attribute.GetValue(value, &bytes[size * point]);
    }
    return {.element_bytes = size, .bytes = std::move(bytes)};
}

DracoMesh decode_draco_mesh(std::string_view bytes) {
    draco::DecoderBuffer input;
    input.Init(bytes.data(), bytes.size());
    const draco::StatusOr<std::unique_ptr<draco::Mesh>> decoded = draco::Decoder().DecodeMeshFromBuffer(&input);
    if (!decoded.ok()) fail("the compressed data is damaged: {}", printable(decoded.status().error_msg_string()));
    const draco::Mesh& mesh = *decoded.value();

    DracoMesh result;
    for (std::uint32_t face = 0; face < mesh.num_faces(); ++face) {
        for (const draco::PointIndex& corner : mesh.face(draco::FaceIndex(face)))
            result.indices.push_back(corner.value());
    }
    for (int i = 0; i < mesh.num_attributes(); ++i)
        result.attributes.try_emplace(mesh.attribute(i)->unique_id(), unpack_attribute(mesh, *mesh.attribute(i)));
    return result;
}

}  // namespace

const DracoCodec rastile_draco{.decode = decode_draco_mesh};

}  // namespace rastile::detail
