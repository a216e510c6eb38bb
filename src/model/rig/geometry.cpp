#include "model/rig/geometry.hpp"

namespace rastile::detail {

void flatten_normals(Shape& shape, std::size_t begin, std::size_t end) {
    shape.normals.resize(std::max(shape.normals.size(), end), glm::vec3(0));
    for (std::size_t i = begin; i < end; i += 3) {
        const glm::dvec3 a = shape.positions[i], b = shape.positions[i + 1], c = shape.positions[i + 2];
        const glm::vec3 normal = unit_or_zero(glm::cross(b - a, c - a));
        // A face of no area is never seen, so any normal spares it the search for one.
        std::fill_n(&shape.normals[i], 3, normal != glm::vec3(0) ? normal : glm::vec3(0, 0, 1));
    }
}

std::shared_ptr<ClusteredMesh> Geometry::cluster(std::size_t material_count, ClusterOptions options) {
    const auto complete = [&](auto& values, const auto& otherwise) {
        if (!values.empty()) values.resize(shape.positions.size(), otherwise);
    };
    complete(shape.normals, glm::vec3(0));
    complete(shape.tangents, glm::vec4(0));
    complete(colors, glm::vec3(1));
    for (std::vector<glm::vec2>& set : uvs) complete(set, glm::vec2(0));
    for (std::vector<Influence>& set : influences) complete(set, Influence());
    if (std::ranges::all_of(alphas, [](float alpha) { return alpha >= 1; })) alphas.clear();
    complete(alphas, 1.0F);
    std::vector<std::uint32_t> materials;
    for (const std::vector<std::uint32_t>& of_kind : material_indices) {
        if (material_count > 1) materials.insert(materials.end(), of_kind.begin(), of_kind.end());
    }

    options.keeps_normals = true;
    if (can_deform())
        options = {.coplanar = Coplanar::off,
                   .colors_are_linear = options.colors_are_linear,
                   .keeps_normals = true,
                   .keeps_triangles = true,
                   .origin = glm::dvec3(0)};
    auto mesh = cluster_mesh({.positions = std::span<const glm::vec3>(shape.positions),
                              .triangles = triangles,
                              .lines = lines,
                              .points = points,
                              .normals = shape.normals,
                              .uvs = uvs[0],
                              .colors = colors,
                              .diagonals = diagonals,
                              .material_indices = materials,
                              .alphas = alphas,
                              .tangents = shape.tangents,
                              .more_uvs = {uvs[1], uvs[2], uvs[3]},
                              .lights_points = points_have_normals},
                             material_count, options);
    Geometry kept;
    if (can_deform()) {
        kept.shape = std::move(shape);
        kept.targets = std::move(targets);
        kept.influences = std::move(influences);
        kept.joints_needed = joints_needed;
        kept.flat_runs = std::move(flat_runs);
    }
    *this = std::move(kept);
    return mesh;
}

}  // namespace rastile::detail
