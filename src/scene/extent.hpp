#pragma once

#include "mesh/clustered_mesh.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

/// How far `matrix` can take an offset of up to ±`half`, along each axis.
inline glm::dvec3 transform_half_size(const glm::dmat4& matrix, const glm::dvec3& half) {
    const auto along = [&](int k) {
        return std::abs(matrix[0][k]) * half.x + std::abs(matrix[1][k]) * half.y + std::abs(matrix[2][k]) * half.z;
    };
    return {along(0), along(1), along(2)};
}

/// A box in the form that transforms cheaply (Arvo 1990). It is inline, since every instance takes this in every frame.
struct CentredBox {
    glm::dvec3 centre{0}, half{0};

    static CentredBox of(const WorldBox& box) { return {box.centre(), (box.high - box.low) / 2.0}; }
    WorldBox ends() const { return {centre - half, centre + half}; }

    CentredBox transformed(const glm::dmat4& m) const {
        const auto along = [&](int k) {
            return (m[0][k] * centre.x + m[1][k] * centre.y) + (m[2][k] * centre.z + m[3][k]);
        };
        return {{along(0), along(1), along(2)}, transform_half_size(m, half)};
    }
};

/// The mesh's box in model space, and so including its origin.
inline WorldBox model_box(const ClusteredMesh& mesh) {
    return {mesh.origin + glm::dvec3(mesh.box.low), mesh.origin + glm::dvec3(mesh.box.high)};
}

/// How far a scene goes, without the triangles that cannot be seen: those that are scaled to nothing, which is how
/// files hide them, or that are wholly transparent. Where there is nothing else, they count.
class SceneExtent {
public:
    /// Refers to `scene` afterwards.
    explicit SceneExtent(const Scene& scene);
    /// Makes each later one quicker, for the price of some memory.
    void expect_many_queries();

    /// The largest dot product of `direction` with any vertex in the world; −∞ if there is none.
    double reach(const glm::dvec3& direction) const;
    std::optional<Bounds> bounds() const;

private:
    bool is_hidden(const Instance& instance) const;
    bool is_hidden(const Instance& instance, const Cluster& cluster) const;
    double reach(const glm::dvec3& direction, bool counts_hidden) const;

    const Scene& scene_;
    Buffer<CentredBox> boxes_;                 // of the instances, a little too large
    double largest_size_ = 0, its_scale_ = 0;  // of the instances
};

/// A box around the instance's own box, in world space.
WorldBox loose_box(const Instance& instance);

/// A box around the transformed corners of `box`.
WorldBox transform_box(const glm::dmat4& matrix, const WorldBox& box);

}  // namespace rastile::detail
