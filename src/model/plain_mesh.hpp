#pragma once

#include "model/loader.hpp"

namespace rastile::detail {

/// The arrays of an STL or PLY file. All but positions and one kind of primitive may be empty.
template <class Point>
struct PlainMesh {
    Buffer<Point> positions;
    Buffer<glm::vec3> normals, colors;
    Buffer<float> alphas;
    Buffer<glm::vec2> uvs;
    Buffer<glm::uvec3> triangles, uv_indices;
    Buffer<glm::uvec2> lines;
    Buffer<std::uint32_t> points, material_indices;
    Buffer<std::int32_t> object_ids;
    Buffer<std::uint8_t> diagonals;

    /// Gives each triangle vertices of its own, in its colour. Computed normals still join smoothly.
    void color_faces(std::span<const glm::vec4> face_colors) {
        const auto unshare = [&](auto& values) {
            if (values.empty()) return;
            const std::size_t shared = values.size();
            values.resize(shared + 3 * triangles.size());
            for (std::size_t i = 0; i < 3 * triangles.size(); ++i) values[shared + i] = values[triangles[i / 3][i % 3]];
        };
        const auto first = static_cast<std::uint32_t>(positions.size());
        unshare(positions);
        unshare(normals);
        if (uv_indices.empty()) unshare(uvs);
        colors.assign(positions.size(), glm::vec3(1));
        alphas.assign(positions.size(), 1);
        for (std::uint32_t i = 0; i < 3 * triangles.size(); ++i) {
            triangles[i / 3][static_cast<int>(i % 3)] = first + i;
            colors[first + i] = face_colors[i / 3];
            alphas[first + i] = face_colors[i / 3].a;
        }
    }

    MeshData data() const {
        // Writers that have no use for alpha leave it at one end or the other.
        const auto all_are = [&](float value) { return std::ranges::count(alphas, value) == std::ssize(alphas); };
        return {.positions = std::span<const Point>(positions),
                .triangles = triangles,
                .lines = lines,
                .points = points,
                .normals = normals,
                .uvs = uvs,
                .colors = colors,
                .uv_indices = uv_indices,
                .diagonals = diagonals,
                .material_indices = material_indices,
                .object_ids = object_ids,
                .alphas = all_are(0) || all_are(1) ? std::span<const float>() : alphas,
                .lights_points = true};
    }
};

/// The material of a mesh whose file has none.
inline Material plain_material(const ClusteredMesh& mesh, const Loader& loader, const Texture& texture = {}) {
    Material material{.color_map = {texture}, .alpha_mode = AlphaMode::automatic};
    if (mesh.has.colors || texture) material.color = glm::vec3(1);
    loader.material_rules().apply_to(material);
    return material;
}

}  // namespace rastile::detail
