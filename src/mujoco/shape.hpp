#pragma once

#include <optional>
#include <vector>

#include "rastile/mesh.hpp"

namespace rastile::mujoco {

/// Triangles, with indices of their own for normals and UVs.
struct Facets {
    /// Returns the index of both.
    std::uint32_t add_corner(const glm::vec3& position, const glm::vec3& normal);
    /// Of corners that were added as above. One with no area is left out.
    void add_triangle(const glm::uvec3& corners, std::uint8_t diagonal = 0);
    void add_quad(const glm::uvec4& corners);

    std::vector<glm::vec3> positions{}, normals{};
    std::vector<glm::vec2> uvs{};
    std::vector<float> alphas{};
    std::vector<glm::uvec3> triangles{}, normal_indices{}, uv_indices{};
    std::vector<std::uint8_t> diagonals{};  ///< As in `MeshData`.
};

/// A surface, as each kind of pass draws it. Each mesh is made when it is first needed.
class Shape {
public:
    /// `plain` is the same surface in fewer triangles, for passes that light no vertices.
    explicit Shape(Facets facets, std::optional<Facets> plain = {});

    const Mesh& lit();
    const Mesh& plain();
    /// With the attributes that `Surface::wire_width` needs.
    const Mesh& wire();

    /// Of its bounding box.
    glm::vec3 centre{0}, half_size{0};

private:
    Facets facets_;
    std::optional<Facets> plain_facets_;
    std::optional<Mesh> lit_, plain_, wire_;
};

}  // namespace rastile::mujoco
