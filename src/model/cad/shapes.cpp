#include "model/cad/shapes.hpp"

#include "base/srgb.hpp"

namespace rastile::detail {
namespace {

/// An edge that two of a face's triangles share lies inside it. They are matched by place, so a cylinder has no seam.
void mark_inner_edges(const CadModel::Shape& shape, std::size_t begin, std::size_t end,
                      std::vector<std::uint8_t>& diagonals) {
    struct Side {
        std::array<float, 6> ends;
        std::uint32_t triangle;
        int opposite;
    };
    std::vector<Side> sides;
    for (auto triangle = static_cast<std::uint32_t>(begin); triangle < end; ++triangle) {
        for (int k = 0; k < 3; ++k) {
            glm::dvec3 a = shape.positions[shape.triangles[triangle][(k + 1) % 3]],
                       b = shape.positions[shape.triangles[triangle][(k + 2) % 3]];
            if (comes_before(b, a)) std::swap(a, b);
            const glm::vec3 low = a, high = b;
            if (is_finite(low) && is_finite(high))
                sides.push_back({{low.x, low.y, low.z, high.x, high.y, high.z}, triangle, k});
        }
    }
    std::ranges::sort(sides, {}, &Side::ends);
    for (std::size_t i = 1; i < sides.size(); ++i) {
        if (sides[i].ends != sides[i - 1].ends) continue;
        for (const Side& side : {sides[i - 1], sides[i]}) diagonals[side.triangle] |= 1 << side.opposite;
    }
}

}  // namespace

Mesh mesh_of(const CadModel::Shape& shape, const std::optional<glm::vec4>& color, const Loader& loader) {
    std::vector<Material> materials;
    std::map<std::array<float, 4>, std::uint32_t> by_color;
    std::vector<std::uint32_t> material_indices;
    std::vector<std::uint8_t> diagonals(shape.triangles.size());
    for (const CadModel::Face& face : shape.faces) {
        const std::optional<glm::vec4> given = face.color ? face.color : color;
        const glm::vec4 own =
            given ? glm::vec4(linear_to_srgb(glm::vec3(*given)), given->a) : glm::vec4(Material().color, 1);
        const auto [known, is_new] =
            by_color.try_emplace({own.r, own.g, own.b, own.a}, static_cast<std::uint32_t>(materials.size()));
        if (is_new)
            loader.material_rules().apply_to(
                materials.emplace_back(Material{.color = own, .opacity = own.a > 0 ? own.a : 1}));
        mark_inner_edges(shape, material_indices.size(), face.triangle_end, diagonals);
        material_indices.resize(face.triangle_end, known->second);
    }
    const std::shared_ptr<ClusteredMesh> mesh = cluster_mesh({.positions = shape.positions,
                                                              .triangles = shape.triangles,
                                                              .normals = shape.normals,
                                                              .diagonals = diagonals,
                                                              .material_indices = material_indices},
                                                             materials.size(), loader.cluster_options());
    mesh->set_materials(std::move(materials));
    return Mesh(mesh);
}

}  // namespace rastile::detail
