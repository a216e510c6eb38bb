#pragma once

#include "scene/clustered_mesh.hpp"

namespace rastile::detail {

/// A checked `MeshData`, with float positions near the origin and a normal for every corner.
/// Primitives are numbered in one sequence: triangles, then lines, then points.
class MeshSource {
public:
    /// What tells one corner's vertex from another's.
    struct Corner {
        std::uint32_t position, uv;
        glm::vec3 normal;
        bool operator==(const Corner&) const = default;
    };

    /// Throws if `data` is inconsistent. Refers to it afterwards.
    MeshSource(const MeshData& data, std::size_t material_count);

    std::size_t primitive_count() const { return data_.triangles.size() + data_.lines.size() + data_.points.size(); }
    std::size_t part_count() const { return material_count_ * parts_per_material; }
    std::uint32_t part(std::size_t primitive) const;
    bool has_one_part() const { return data_.material_indices.empty() && primitive_count() == data_.triangles.size(); }
    /// A line repeats its second index, and a point its only one.
    glm::uvec3 position_indices(std::size_t primitive) const;
    Corner corner(std::size_t primitive, int index) const;
    MeshVertex vertex(const Corner& corner) const;
    unsigned diagonals(std::size_t primitive) const {
        return primitive < data_.diagonals.size() ? data_.diagonals[primitive] : 0;
    }

    glm::dvec3 origin{0};
    Buffer<glm::vec3> positions;  ///< Relative to `origin`.
    Box box;                      ///< Of the finite positions in use.

private:
    void check_lengths(std::size_t position_count) const;
    void check_indices(std::size_t position_count) const;
    template <class Point>
    void adopt_positions(std::span<const Point> given);
    void prepare_normals();
    glm::vec3 given_normal(std::size_t triangle, int corner) const;

    const MeshData& data_;
    std::size_t material_count_;
    Buffer<glm::vec3> unit_normals_, computed_normals_;
    Buffer<std::uint32_t> packed_colors_;
};

}  // namespace rastile::detail
