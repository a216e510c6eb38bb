#pragma once

#include <array>
#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "rastile/material.hpp"

namespace rastile {
namespace detail {
struct ClusteredMesh;
}

/// In `normal_indices` and `uv_indices`: this corner has none.
inline constexpr std::uint32_t no_index = 0xFFFFFFFF;

/// A view of the caller's arrays. Only `positions` and one kind of primitive are needed.
struct MeshData {
    /// Doubles keep their precision far from the origin. Primitives on a non-finite position are left out.
    std::variant<std::span<const glm::vec3>, std::span<const glm::dvec3>> positions{};
    std::span<const glm::uvec3> triangles{};  ///< Indices of positions, counter-clockwise from the front.
    std::span<const glm::uvec2> lines{};
    std::span<const std::uint32_t> points{};

    std::span<const glm::vec3> normals{};  ///< Missing, zero and non-finite normals are computed.
    std::span<const glm::vec2> uvs{};
    std::span<const glm::vec3> colors{};  ///< sRGB, one for each position.

    // One for each triangle, if given.
    std::span<const glm::uvec3> normal_indices{};  ///< Otherwise there is a normal for each position.
    std::span<const glm::uvec3> uv_indices{};      ///< Otherwise there is a UV for each position.
    /// For computed normals. Triangles of one group above 0 join smoothly, and group 0 is flat.
    /// A negative group, or none, is smooth except across creases of over 50°.
    std::span<const std::int32_t> smoothing_groups{};
    /// Bit k is set if the edge opposite corner k only divides a polygon, and so is not drawn as an edge.
    std::span<const std::uint8_t> diagonals{};

    // One for each primitive, if given: triangles, then lines, then points.
    std::span<const std::uint32_t> material_indices{};
    std::span<const std::int32_t> object_ids{};

    /// If empty, one default material, which is white if there are `colors`.
    std::vector<Material> materials{};

    // One for each position, if given.
    std::span<const float> alphas{};  ///< See `AlphaMode`.
    /// For normal maps, with w as in glTF: the bitangent is w × normal × tangent. Otherwise they follow the UVs.
    std::span<const glm::vec4> tangents{};
    std::array<std::span<const glm::vec2>, 3> more_uvs{};

    bool lights_points = false;  ///< Points are lit by their `normals`. Otherwise they keep their base colour.
    /// Numbers of your own, for `Vertex::attributes`: a row for each position, all of one length.
    std::span<const float> attributes{};
};

/// Geometry prepared for drawing. It never changes, and copies share their memory.
class RASTILE_API Mesh {
public:
    /// Copies what it needs from `data`. Throws if an index is out of range or an array has the wrong length.
    explicit Mesh(const MeshData& data);

    std::size_t vertex_count() const;  ///< The number of positions given.
    std::size_t triangle_count() const;
    std::size_t line_count() const;
    std::size_t point_count() const;
    const std::vector<Material>& materials() const;
    /// The geometry again, in the order given. A position that nothing draws is NaN.
    std::vector<glm::dvec3> positions() const;
    std::vector<glm::uvec3> triangles() const;

    /// This mesh with new positions, as for a body model, at a small part of the cost of a new one. The normals of
    /// triangles are computed anew, with the creases that they had. Primitives that were left out stay so. Faces that
    /// overlap in one plane are searched for only if some did at first. Throws if the count differs, or one in use is
    /// not finite.
    Mesh with_positions(std::span<const glm::dvec3> positions) const;
    Mesh with_positions(std::span<const glm::vec3> positions) const;

    explicit Mesh(std::shared_ptr<const detail::ClusteredMesh> internals) : mesh_(std::move(internals)) {}
    const detail::ClusteredMesh& internals() const { return *mesh_; }

private:
    std::shared_ptr<const detail::ClusteredMesh> mesh_;
};

}  // namespace rastile
