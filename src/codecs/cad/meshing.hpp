#pragma once

#include <TDF_Label.hxx>
#include <TopoDS_Shape.hxx>
#include <XCAFPrs_Style.hxx>

#include "image/cad_codec.hpp"

namespace rastile::detail::cad {

std::optional<glm::vec4> color_of(const XCAFPrs_Style& style);

/// Of a box around it; 0 if it is empty.
double diagonal_of(const TopoDS_Shape& shape);

/// The triangles of a product's faces, none farther than `deflection` from its surface.
CadModel::Shape mesh_product(const TDF_Label& product, double deflection, bool uses_threads);

}  // namespace rastile::detail::cad
