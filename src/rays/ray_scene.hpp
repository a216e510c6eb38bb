// A scene's triangles as rays meet them.
#pragma once

#include <map>

#include "mesh/clustered_mesh.hpp"
#include "rastile/scene.hpp"
#include "rastile/simd.hpp"
#include "rays/sleeves.hpp"

namespace rastile::detail {

/// An affine map in floats. It is written out so that its sums have one order.
struct Affine {
    Affine() = default;
    explicit Affine(const glm::dmat4& matrix) : axes(matrix), offset(matrix[3]) {}

    glm::vec3 direction(const glm::vec3& v) const { return axes[0] * v.x + axes[1] * v.y + axes[2] * v.z; }
    glm::vec3 point(const glm::vec3& p) const { return direction(p) + offset; }
    /// How far it can take an offset of up to ±`half`, along each axis.
    glm::vec3 reach(const glm::vec3& half) const {
        return glm::abs(axes[0]) * half.x + glm::abs(axes[1]) * half.y + glm::abs(axes[2]) * half.z;
    }

    glm::mat3 axes{0};
    glm::vec3 offset{0};
};

struct RayTriangle {
    const MeshVertex* vertices;
    std::uint32_t corners;    ///< See `detail::corners`.
    std::uint32_t part : 27;  ///< See `make_part`.
    std::uint32_t layer : 5;  ///< See coplanar.hpp.

    const MeshVertex& vertex(int corner) const { return vertices[corners::vertex(corners, corner)]; }
};

/// The triangles of a wide leaf: rows of the x, y and z of their first corners, and then of their two edges.
struct LeafTriangles {
    static constexpr std::size_t row_count = 9;

    const float* row(int index) const { return rows + static_cast<std::ptrdiff_t>(index) * count; }

    const float* rows;
    int count;
};

/// What a kernel needs of a wide tree, in one place.
struct WideView {
    LeafTriangles triangles_in(int leaf) const {
        return {leaf_rows + leaves[leaf].first * LeafTriangles::row_count, static_cast<int>(leaves[leaf].count)};
    }

    const WideTree::Node* nodes = nullptr;
    const WideTree::Leaf* leaves = nullptr;
    const Sleeves* sleeves = nullptr;  ///< By node, if there are any.
    const float* leaf_rows = nullptr;
    const RayTriangle* triangles = nullptr;
    bool has_densities = true;  ///< An instance with materials of its own cannot go by the mesh's.
};

struct RayMesh {
    explicit RayMesh(const Mesh& given);

    Mesh mesh;  ///< Keeps the vertices alive.
    RayTree tree;
    Buffer<RayTriangle> triangles;  ///< The tree's items, among which a sliver stands several times.
    WideTree wide;                  ///< With the densities of the mesh's own materials.
    std::vector<Sleeves> sleeves;
    Buffer<float> leaf_rows;  ///< See `LeafTriangles`.
    double area = 0;

    /// The triangles of one material, where they close around some space and face into it.
    struct InwardShell {
        std::uint32_t part;
        Box box;
    };
    std::vector<InwardShell> inward_shells;
};

struct RayInstance {
    Affine to_rays, to_mesh;  ///< Between the mesh's vertices and the rays' space.
    const RayMesh* mesh = nullptr;
    float scale = 1;  ///< The rays' length of one of the mesh's units, at most.
    bool mirrors = false;
};

/// Two quads, as a kernel loads them.
struct Ray {
    glm::vec3 origin;
    float near;  ///< Only what lies farther than this counts.
    glm::vec3 direction;
    float far = std::numeric_limits<float>::max();
};

struct RayHit {
    static constexpr std::int32_t none = -1;

    float distance;
    float u, v;             ///< The weights of corners 1 and 2.
    std::int32_t instance;  ///< Its place in the scene, or `none`.
    std::int32_t triangle;  ///< Its place in the `RayMesh`.
};

/// The rays' space has the world's axes and units, around the scene's centre.
class RayScene {
public:
    /// Keeps the trees of meshes that it had before. Lines and points stop no ray. `density_of` gives that of an
    /// instance's densest material.
    void prepare(std::span<const Instance> given, const WorldBox& box, FunctionRef<float(std::uint32_t)> density_of);

    /// Finds each ray's nearest hit, on either side of a triangle. Neighbours should run alike, since they go through
    /// the trees together, but no ray's result depends on another's. For rays that scatter, see `RayStream`.
    void cast(Simd simd, std::span<const Ray> rays, std::vector<RayHit>& hits) const;

    const RayTriangle& triangle_of(const RayHit& hit) const {
        return instances[hit.instance].mesh->triangles[hit.triangle];
    }
    /// A normal in an instance's own space, in this one and of length 1.
    glm::vec3 normal_of(int instance, const glm::vec3& own) const {
        const glm::mat3& axes = instances[instance].to_mesh.axes;
        const glm::vec3 normal(glm::dot(axes[0], own), glm::dot(axes[1], own), glm::dot(axes[2], own));
        return normal * (1 / std::sqrt(glm::dot(normal, normal)));
    }

    /// Calls `visit(instance, triangle)` for the triangles in or near `region`, and only for a few of any that are
    /// bunched within `least_size`.
    void for_each_near(const Box& region, float least_size,
                       FunctionRef<void(std::uint32_t, const RayTriangle&)> visit) const;

    glm::dvec3 origin{0};                ///< In the world.
    float diagonal = 0;                  ///< Of the scene's box.
    double area = 0;                     ///< Roughly, of all its triangles.
    std::vector<RayInstance> instances;  ///< As in the scene. One that stops no ray has no mesh.
    RayTree tree;
    std::vector<std::uint32_t> instance_of_leaf;
    WideTree wide;
    std::vector<WideView> wide_trees;  ///< That one, and then each instance's.

private:
    std::map<const ClusteredMesh*, std::unique_ptr<RayMesh>> meshes_;
};

}  // namespace rastile::detail
