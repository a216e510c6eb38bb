// A mesh as the renderer reads it: small runs of neighbouring primitives, each with its own vertices and box.
#pragma once

#include <array>
#include <span>

#include "base/buffer.hpp"
#include "base/lazy.hpp"
#include "base/parallel.hpp"
#include "base/portable_math.hpp"
#include "mesh/box_tree.hpp"
#include "mesh/linear_material.hpp"
#include "rastile/load.hpp"
#include "rastile/mesh.hpp"

namespace rastile::detail {

inline constexpr int cluster_primitives = 128;
inline constexpr int cluster_vertices = 256;
/// After the last corner word and ID of a `ClusteredMesh::Storage`, for kernels that read whole vectors.
inline constexpr std::size_t spare_words = 16;

/// Two halves of 16 bytes, each of which a kernel fetches with one load.
struct MeshVertex {
    static constexpr float normal_scale = 32767;
    static constexpr float color_scale = 1023;

    glm::vec3 position;
    std::uint32_t color;  ///< The square roots of linear red, green and blue, in 10 bits each.
    glm::vec2 uv;
    std::array<std::int16_t, 3> normal;
    std::uint16_t alpha;

    glm::vec3 unpack_normal() const { return glm::vec3(normal[0], normal[1], normal[2]) / normal_scale; }
    glm::vec3 unpack_color() const;
    /// Components from −1 to 1.
    void pack_normal(const glm::vec3& direction);
    /// Linear, from 0 to 1.
    void pack_color(const glm::vec3& linear);
};
static_assert(sizeof(MeshVertex) == 32);

/// What only some meshes have. A cluster keeps these just before its vertices, in reverse order, so that whatever
/// points to a vertex finds them too, and other meshes pay nothing.
struct ExtraVertex {
    std::array<std::int16_t, 4> tangent;  ///< On the scale of a normal.
    std::array<glm::vec2, 3> uvs;

    static const ExtraVertex& of(const MeshVertex* vertices, std::size_t index) {
        return *(reinterpret_cast<const ExtraVertex*>(vertices) - 1 - index);
    }
    static ExtraVertex& of(MeshVertex* vertices, std::size_t index) {
        return *(reinterpret_cast<ExtraVertex*>(vertices) - 1 - index);
    }
    glm::vec4 unpack_tangent() const {
        return glm::vec4(tangent[0], tangent[1], tangent[2], tangent[3]) / MeshVertex::normal_scale;
    }
    void pack_tangent(const glm::vec4& direction);
};
static_assert(sizeof(ExtraVertex) == sizeof(MeshVertex));

/// A primitive's three corners in one word, 10 bits each: a vertex of the cluster, and `diagonal_bit`.
namespace corners {
inline constexpr int bits = 10;
inline constexpr std::uint32_t mask = (1 << bits) - 1;
inline constexpr std::uint32_t vertex_mask = 0xFF;
inline constexpr std::uint32_t diagonal_bit = 0x100;  ///< The opposite edge is not an edge of the polygon.

constexpr std::uint32_t pack(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    return a | b << bits | c << 2 * bits;
}
constexpr std::uint32_t vertex(std::uint32_t word, int corner) { return word >> corner * bits & vertex_mask; }
constexpr bool faces_diagonal(std::uint32_t word, int corner) { return (word >> corner * bits & diagonal_bit) != 0; }
}  // namespace corners

enum class Primitive : std::uint8_t { triangle, line, point };

/// Primitives of one kind and one material.
struct Cluster {
    Box box;
    const MeshVertex* vertices = nullptr;
    const std::uint32_t* corners = nullptr;
    const std::uint32_t* ids = nullptr;      ///< Each primitive's position in the `MeshData`.
    const std::uint32_t* sources = nullptr;  ///< Each vertex's position there.
    std::uint16_t vertex_count = 0;
    std::uint8_t primitive_count = 0;
    std::uint8_t layer = 0;  ///< See coplanar.hpp.
    std::uint32_t part = 0;  ///< See `make_part`.
};

/// A part is what one draw covers: a material, and a kind of primitive.
inline constexpr std::uint32_t parts_per_material = 3;
constexpr std::uint32_t make_part(std::uint32_t material, Primitive kind) {
    return material * parts_per_material + static_cast<std::uint32_t>(kind);
}
constexpr std::uint32_t material_of(std::uint32_t part) { return part / parts_per_material; }
constexpr Primitive primitive_of(std::uint32_t part) { return static_cast<Primitive>(part % parts_per_material); }

struct MeshFeatures {
    bool colors = false, alphas = false, tangents = false, more_uvs = false, lit_points = false;
    bool encoded_colors = false;  ///< Its vertices hold sRGB levels, and those are what is interpolated.

    bool extras() const { return tangents || more_uvs; }
};

/// Which vertices of a mesh's clusters share a normal, and which triangles give it.
struct Smoothing {
    std::size_t normal_count = 0;
    std::vector<std::uint32_t> normals;                        ///< For each vertex of each cluster, in order.
    std::vector<std::size_t> first_vertices;                   ///< Each cluster's place in `normals`.
    std::vector<glm::uvec3> corner_positions, corner_normals;  ///< By triangle.
    std::vector<std::uint32_t> used_positions;
};

struct ClusteredMesh {
    /// What the clusters point into.
    struct Storage {
        Buffer<MeshVertex> vertices;
        Buffer<std::uint32_t> corners, ids, sources;
    };
    /// The object ID of all primitives from `first` up to the next run.
    struct ObjectRun {
        std::uint32_t first;
        std::int32_t id;
    };

    glm::dvec3 origin{0};  ///< Vertices are relative to this point of model space.
    Box box;
    std::vector<Cluster> clusters;
    BoxTree tree;  ///< Over `clusters`.
    std::vector<Storage> storage;
    std::vector<ObjectRun> object_runs;
    std::vector<Material> materials;
    std::vector<LinearMaterial> linear_materials;
    std::shared_ptr<const std::vector<float>> attributes;  ///< `MeshData::attributes`, if it has any.
    std::size_t vertex_count = 0;
    std::array<std::size_t, 3> primitive_counts{};  ///< By `Primitive`.
    MeshFeatures has{};
    Coplanar coplanar = Coplanar::automatic;  ///< How the layers were searched for.
    /// A primitive that lies so far from the rest that it spoils the framing.
    std::optional<std::uint32_t> stray;

    /// For a copy: the mesh that owns what it shares. A moved copy has no `materials` but that one's.
    std::shared_ptr<const Mesh> original;
    LazyMember<Smoothing> smoothing;  ///< For `Mesh::with_positions`.

    std::size_t primitive_count() const { return primitive_counts[0] + primitive_counts[1] + primitive_counts[2]; }
    bool has_only_triangles() const { return primitive_count() == primitive_counts[0]; }
    /// Whether any vertex has other coordinates than 0.
    bool has_uvs() const {
        const auto is_mapped = [](const MeshVertex& vertex) { return vertex.uv != glm::vec2(0); };
        return std::ranges::any_of(clusters, [&](const Cluster& cluster) {
            return std::ranges::any_of(std::span(cluster.vertices, cluster.vertex_count), is_mapped);
        });
    }
    bool is_moved_copy() const { return original && materials.empty(); }
    std::int32_t object_of(std::uint32_t primitive) const;
    void set_materials(std::vector<Material> list);
    /// Makes `box` and `tree` from the clusters.
    void fit_boxes();
    /// Joins two clouds of the same origin and materials. The other's points are numbered after these.
    void append(ClusteredMesh&& other);
};

struct ClusterOptions {
    Coplanar coplanar = Coplanar::automatic;
    bool colors_are_linear = false;
    bool keeps_normals = false;    ///< Even those that face against their triangle.
    bool keeps_triangles = false;  ///< Even those of no area, which a pose may open.
    bool is_machined = false;      ///< Computed normals suit a CAD part.
    bool is_welded = false;        ///< No two positions are the same.
    std::optional<glm::dvec3> origin{};
};

/// A model near the origin keeps its exact floats. One far from it, as surveys are, is re-centred.
inline glm::dvec3 origin_for(const WorldBox& box) {
    return !box.empty() && glm::length(box.centre()) > 8 * glm::length(box.high - box.low) ? box.centre()
                                                                                           : glm::dvec3(0);
}

/// Prepares all but the materials. Throws if `data` is inconsistent.
std::shared_ptr<ClusteredMesh> cluster_mesh(const MeshData& data, std::size_t material_count,
                                            const ClusterOptions& options = {});

/// The start of a copy. It has no storage or boxes of its own yet.
std::shared_ptr<ClusteredMesh> share_clusters(const Mesh& mesh);

/// Cuts each cluster of triangles up by `layer_of`, which is by their IDs, or empty if all are 0.
void split_by_layer(ClusteredMesh& mesh, std::span<const std::uint8_t> layer_of);

/// A copy of `mesh` after `move` has changed each cluster's vertices, which are relative to the mesh's origin.
/// It also gets the cluster's number.
std::shared_ptr<ClusteredMesh> move_vertices(const Mesh& mesh,
                                             FunctionRef<void(std::size_t, const Cluster&, MeshVertex*)> move);

}  // namespace rastile::detail
