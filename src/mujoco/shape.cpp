#include "mujoco/shape.hpp"

#include <glm/common.hpp>

#include "base/portable_math.hpp"

namespace rastile::mujoco {

std::uint32_t Facets::add_corner(const glm::vec3& position, const glm::vec3& normal) {
    positions.push_back(position);
    normals.push_back(normal);
    return static_cast<std::uint32_t>(positions.size() - 1);
}

void Facets::add_triangle(const glm::uvec3& corners, std::uint8_t diagonal) {
    const glm::vec3 &a = positions[corners.x], &b = positions[corners.y], &c = positions[corners.z];
    if (a == b || b == c || c == a) return;
    triangles.push_back(corners);
    diagonals.push_back(diagonal);
}

/// Light is interpolated across triangles, so the diagonal shows. This is the one that Mesa cuts along.
void Facets::add_quad(const glm::uvec4& corners) {
    add_triangle({corners[0], corners[1], corners[3]}, 1);
    add_triangle({corners[1], corners[2], corners[3]}, 2);
}

Shape::Shape(Facets facets, std::optional<Facets> plain) : facets_(std::move(facets)), plain_facets_(std::move(plain)) {
    std::optional<std::pair<glm::vec3, glm::vec3>> box;
    for (const glm::vec3& point : facets_.positions) {
        if (!detail::is_finite(point)) continue;
        box = box ? std::pair(glm::min(box->first, point), glm::max(box->second, point)) : std::pair(point, point);
    }
    if (box) centre = box->first / 2.0F + box->second / 2.0F, half_size = box->second - centre;
}

const Mesh& Shape::lit() {
    if (!lit_)
        lit_.emplace(MeshData{.positions = std::span<const glm::vec3>(facets_.positions),
                              .triangles = facets_.triangles,
                              .normals = facets_.normals,
                              .uvs = facets_.uvs,
                              .normal_indices = facets_.normal_indices,
                              .uv_indices = facets_.uv_indices,
                              .materials = {Material{.alpha_mode = AlphaMode::opaque}},
                              .alphas = facets_.alphas});
    return *lit_;
}

const Mesh& Shape::plain() {
    if (!plain_facets_ && facets_.normal_indices.empty()) return lit();
    if (!plain_) {
        // With one normal for all, no vertex is split.
        const Facets& facets = plain_facets_ ? *plain_facets_ : facets_;
        const std::vector<glm::vec3> normals(facets.positions.size(), {0, 0, 1});
        plain_.emplace(MeshData{.positions = std::span<const glm::vec3>(facets.positions),
                                .triangles = facets.triangles,
                                .normals = normals});
    }
    return *plain_;
}

const Mesh& Shape::wire() {
    if (wire_) return *wire_;
    const auto own_or = [&](const std::vector<glm::uvec3>& indices) {
        return indices.empty() ? facets_.triangles : indices;
    };
    const std::vector<glm::uvec3> normal_indices = own_or(facets_.normal_indices),
                                  uv_indices = own_or(facets_.uv_indices);
    std::vector<glm::vec3> positions;
    std::vector<glm::uvec3> triangles;
    std::vector<float> distances;
    for (std::uint32_t t = 0; t < facets_.triangles.size(); ++t) {
        const unsigned diagonals = t < facets_.diagonals.size() ? facets_.diagonals[t] : 0;
        triangles.push_back(glm::uvec3(0, 1, 2) + 3 * t);
        for (int corner = 0; corner < 3; ++corner) {
            positions.push_back(facets_.positions.at(facets_.triangles[t][corner]));
            for (int edge = 0; edge < 3; ++edge)
                distances.push_back(edge == corner || (diagonals >> edge & 1) != 0 ? 1 : 0);
        }
    }
    return wire_.emplace(
        MeshData{.positions = std::span<const glm::vec3>(positions),
                 .triangles = triangles,
                 .normals = facets_.normals,
                 .uvs = facets_.uvs,
                 .normal_indices = normal_indices,
                 .uv_indices = std::span(uv_indices).first(facets_.uvs.empty() ? 0 : uv_indices.size()),
                 .attributes = distances});
}

}  // namespace rastile::mujoco
