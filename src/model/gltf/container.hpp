// What a glTF document comes in: plain text, a GLB file, or a batched model (b3dm) of 3D Tiles around that.
#pragma once

#include "files/json_node.hpp"
#include "model/loader.hpp"

namespace rastile::detail::gltf {

struct Container {
    JsonNode json;
    SharedBytes binary{};       ///< Of a GLB file.
    glm::dvec3 tile_centre{0};  ///< Of a batched model, on the Earth's axes.
};

Container unpack(ByteSource& source, std::vector<Warning>& warnings);

}  // namespace rastile::detail::gltf
