#include "codecs/cad/meshing.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <NCollection_DataMap.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeFix_Shape.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XCAFPrs.hxx>
#include <XCAFPrs_IndexedDataMapOfShapeStyle.hxx>
#include <algorithm>

namespace rastile::detail::cad {
namespace {

constexpr double widest_angle = 0.4;  // between neighbouring facets, in radians

using FaceStyles = NCollection_DataMap<TopoDS_Shape, XCAFPrs_Style, TopTools_ShapeMapHasher>;

/// A face's own style lies over that of its shell, and so on. That of the whole is left to the assembly.
FaceStyles styles_of(const TDF_Label& product, const TopoDS_Shape& whole) {
    XCAFPrs_IndexedDataMapOfShapeStyle given;
    XCAFPrs::CollectStyleSettings(product, TopLoc_Location(), given);
    FaceStyles styles;
    for (const TopAbs_ShapeEnum kind : {TopAbs_COMPOUND, TopAbs_COMPSOLID, TopAbs_SOLID, TopAbs_SHELL, TopAbs_FACE}) {
        for (int index = 1; index <= given.Extent(); ++index) {
            const TopoDS_Shape& part = given.FindKey(index);
            if (part.ShapeType() != kind || part.IsSame(whole) || (given(index).IsVisible() && !color_of(given(index))))
                continue;
            for (TopExp_Explorer face(part, TopAbs_FACE); face.More(); face.Next())
                styles.Bind(face.Current(), given(index));
        }
    }
    return styles;
}

/// Returns whether the face had any triangles.
bool add_triangles(const TopoDS_Face& face, CadModel::Shape& shape) {
    TopLoc_Location location;
    const Handle(Poly_Triangulation) mesh = BRep_Tool::Triangulation(face, location);
    if (mesh.IsNull() || mesh->NbTriangles() == 0) return false;
    const bool is_reversed = face.Orientation() == TopAbs_REVERSED,
               has_surface = mesh->HasUVNodes() && !BRep_Tool::Surface(face).IsNull();
    const bool is_mirrored = location.Transformation().IsNegative();
    const BRepAdaptor_Surface surface = has_surface ? BRepAdaptor_Surface(face, false) : BRepAdaptor_Surface();
    const auto first = static_cast<std::uint32_t>(shape.positions.size());
    for (int node = 1; node <= mesh->NbNodes(); ++node) {
        gp_Pnt point = mesh->Node(node).Transformed(location.Transformation());
        shape.positions.emplace_back(point.X(), point.Y(), point.Z());
        gp_Vec along_u(0, 0, 0), along_v(0, 0, 0);
        if (has_surface) surface.D1(mesh->UVNode(node).X(), mesh->UVNode(node).Y(), point, along_u, along_v);
        // At a pole there is none, and the triangles give it.
        const gp_Vec across = along_u.Crossed(along_v);
        const bool is_pole = !(across.Magnitude() > 1e-7 * (along_u.SquareMagnitude() + along_v.SquareMagnitude()));
        const gp_Vec normal =
            is_pole ? gp_Vec(0, 0, 0) : across * ((is_reversed != is_mirrored ? -1 : 1) / across.Magnitude());
        shape.normals.emplace_back(normal.X(), normal.Y(), normal.Z());
    }
    for (int triangle = 1; triangle <= mesh->NbTriangles(); ++triangle) {
        glm::ivec3 nodes;
        mesh->Triangle(triangle).Get(nodes.x, nodes.y, nodes.z);
        if (is_reversed != is_mirrored) std::swap(nodes.y, nodes.z);
        shape.triangles.push_back(glm::uvec3(nodes - 1) + first);
    }
    return true;
}

/// An outline that crosses itself, within the file's tolerance, often yields to a repair or to finer steps.
void add_stubborn_face(const TopoDS_Face& face, double deflection, CadModel::Shape& shape) try {
    for (const double fineness : {1.0, 0.2}) {
        ShapeFix_Shape repair(BRepBuilderAPI_Copy(face).Shape());
        repair.SetMaxTolerance(deflection);
        repair.Perform();
        const BRepMesh_IncrementalMesh mesher(repair.Shape(), deflection * fineness, false, widest_angle * fineness,
                                              false);
        bool has_triangles = false;
        for (TopExp_Explorer piece(repair.Shape(), TopAbs_FACE); piece.More(); piece.Next())
            has_triangles |= add_triangles(TopoDS::Face(piece.Current()), shape);
        if (has_triangles) return;
    }
} catch (const Standard_Failure&) {
    return;  // the caller warns of a face with no triangles
}

}  // namespace

std::optional<glm::vec4> color_of(const XCAFPrs_Style& style) {
    if (!style.IsSetColorSurf() && style.Material().IsNull()) return std::nullopt;
    const Quantity_ColorRGBA color = style.IsSetColorSurf() ? style.GetColorSurfRGBA() : style.Material()->BaseColor();
    return glm::vec4(color.GetRGB().Red(), color.GetRGB().Green(), color.GetRGB().Blue(), color.Alpha());
}

double diagonal_of(const TopoDS_Shape& shape) {
    Bnd_Box box;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) BRepBndLib::Add(face.Current(), box);
    return box.IsVoid() ? 0 : std::sqrt((box.IsOpen() ? box.FinitePart() : box).SquareExtent());
}

CadModel::Shape mesh_product(const TDF_Label& product, double deflection, bool uses_threads) {
    const TopoDS_Shape whole = XCAFDoc_ShapeTool::GetShape(product);
    const FaceStyles styles = styles_of(product, whole);
    const BRepMesh_IncrementalMesh mesher(whole, deflection, false, widest_angle, uses_threads);
    CadModel::Shape shape;
    for (TopExp_Explorer each(whole, TopAbs_FACE); each.More(); each.Next()) {
        const TopoDS_Face& face = TopoDS::Face(each.Current());
        const XCAFPrs_Style* style = styles.Seek(face);
        if (style != nullptr && !style->IsVisible()) continue;
        if (!add_triangles(face, shape)) add_stubborn_face(face, deflection, shape);
        shape.faces.push_back({shape.triangles.size(), style != nullptr ? color_of(*style) : std::nullopt});
    }
    return shape;
}

}  // namespace rastile::detail::cad
