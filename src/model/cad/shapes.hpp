#pragma once

#include "image/cad_codec.hpp"
#include "model/loader.hpp"

namespace rastile::detail {

/// With a material for each colour. The faces that have none get `color`. Only the faces' outlines count as edges.
Mesh mesh_of(const CadModel::Shape& shape, const std::optional<glm::vec4>& color, const Loader& loader);

}  // namespace rastile::detail
