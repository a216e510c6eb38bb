#pragma once

#include "mesh/clustered_mesh.hpp"
#include "mesh/coplanar.hpp"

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
    MeshSource(const MeshData& data, std::size_t material_count, const ClusterOptions& options);

    std::size_t primitive_count() const { return data_.triangles.size() + data_.lines.size() + data_.points.size(); }
    std::uint32_t part(std::size_t primitive) const;
    std::uint8_t layer(std::size_t primitive) const { return primitive < layers_.size() ? layers_[primitive] : 0; }
    /// Only primitives of one group share a cluster.
    std::uint32_t group(std::size_t primitive) const { return part(primitive) * layer_count + layer(primitive); }
    std::size_t group_count() const { return material_count_ * parts_per_material * layer_count; }
    bool has_one_group() const {
        return data_.material_indices.empty() && layers_.empty() &&
               (is_cloud_ || primitive_count() == data_.triangles.size());
    }
    /// It has only points, and point n lies on position n.
    bool is_cloud() const { return is_cloud_; }
    /// A triangle of no area that reaches beyond all else would only spoil the framing.
    bool is_left_out(std::size_t primitive) const;
    std::optional<std::uint32_t> find_stray() const;

    /// A line repeats its second index, and a point its only one.
    glm::uvec3 position_indices(std::size_t primitive) const {
        if (primitive < data_.triangles.size()) return data_.triangles[primitive];
        const std::size_t line = primitive - data_.triangles.size();
        if (line < data_.lines.size()) return {data_.lines[line], data_.lines[line].y};
        return glm::uvec3(data_.points[line - data_.lines.size()]);
    }
    std::array<Corner, 3> corners(std::size_t primitive) const;
    /// Of a line or a point.
    Corner point_corner(std::uint32_t position) const {
        return {position, data_.uv_indices.empty() ? position : no_index,
                has.lit_points ? unit_normals_[position] : glm::vec3(0)};
    }
    /// Clusters take primitives in an order that is all but random in memory.
    [[gnu::always_inline]] void prefetch(std::size_t primitive) const {  // GCC drops a call that only prefetches
        if (is_cloud_) __builtin_prefetch(&positions[primitive]);
        if (primitive < data_.triangles.size()) __builtin_prefetch(&data_.triangles[primitive]);
        if (3 * primitive >= computed_normals_.size()) return;
        __builtin_prefetch(&computed_normals_[3 * primitive].x);
        __builtin_prefetch(&computed_normals_[3 * primitive + 2].z);
    }
    void write_vertex(const Corner& corner, MeshVertex& vertex) const;
    ExtraVertex extra(std::uint32_t position) const;
    unsigned diagonals(std::size_t primitive) const {
        return primitive < data_.diagonals.size() ? data_.diagonals[primitive] : 0;
    }

    glm::dvec3 origin{0};
    Buffer<glm::vec3> positions;  ///< Relative to `origin`.
    Box box;                      ///< Of the finite positions in use.
    MeshFeatures has;
    std::size_t left_out_count = 0;

private:
    void check_lengths(std::size_t position_count) const;
    void check_indices(std::size_t position_count) const;
    template <class Point>
    void adopt_positions(std::span<const Point> given);
    void prepare_normals();
    glm::vec3 given_normal(std::size_t triangle, int corner) const;

    const MeshData& data_;
    std::size_t material_count_;
    ClusterOptions options_;
    bool is_cloud_ = false;
    Buffer<float> areas_;  // of the triangles, doubled
    Buffer<std::uint8_t> layers_, is_reversed_;
    Buffer<glm::vec3> unit_normals_, computed_normals_;
    Buffer<std::uint32_t> packed_colors_;
};

}  // namespace rastile::detail
