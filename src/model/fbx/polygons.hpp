#pragma once

#include "model/fbx/document.hpp"
#include "model/rig/geometry.hpp"

namespace rastile::detail::fbx {

/// The names of a mesh's sets of UVs, in order. Only the first four can be read.
std::vector<std::string_view> uv_set_names(const Object& mesh);

struct PolygonWishes {
    std::size_t material_count = 1;  ///< A polygon with a number past these gets the first.
    std::array<bool, 4> uv_sets{true};
    bool colors = true;
    bool always_normals = false;  ///< Smooth ones, if the file has none.
};

/// A mesh's polygons as triangles. FBX gives each attribute its own indices, so corners that agree in all are joined.
struct Polygons {
    /// Throws if an index of a position is out of range. Any thread may call this.
    Polygons(const Object& mesh, const PolygonWishes& wishes);

    Geometry geometry;                          ///< Its colours are sRGB.
    glm::dvec3 origin{0};                       ///< Its positions are relative to this.
    std::size_t control_point_count = 0;        ///< The file's own positions, to which deformers refer.
    std::vector<std::uint32_t> control_points;  ///< By vertex.
    std::vector<Warning> warnings;
};

}  // namespace rastile::detail::fbx
