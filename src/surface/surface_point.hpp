// Points on triangles that come from rays and probes, not from the rasterizer.
#pragma once

#include "rays/ray_scene.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

/// A triangle in the rays' space.
struct PlacedTriangle {
    PlacedTriangle(const RayInstance& instance, const RayTriangle& triangle);

    glm::vec3 corner, edge1, edge2;
    glm::vec3 normal;  ///< Of its corners' order, and of length 1 unless it has no area.
    float twice_area;
};

/// A point on one side of a triangle, in the rays' space.
struct SurfacePoint {
    SurfacePoint() = default;
    /// `side` is any direction out of the side that is meant.
    SurfacePoint(const RayScene& scene, std::uint32_t index, const RayTriangle& given, const glm::vec2& place,
                 const glm::vec3& side);
    SurfacePoint(const RayScene& scene, const RayHit& hit, const Ray& ray)
        : SurfacePoint(scene, hit.instance, scene.triangle_of(hit), {hit.u, hit.v}, -ray.direction) {}

    /// Where a ray starts that must not meet this very triangle.
    glm::vec3 above() const { return position + face_normal * clearance; }
    glm::vec3 below() const { return position - face_normal * clearance; }
    /// Before any normal map.
    glm::vec3 smooth_normal(const DrawList& draws) const;
    const LinearMaterial& material(const DrawList& draws) const {
        return draws.place(instance).material(triangle.part);
    }

    RayTriangle triangle{};
    std::uint32_t instance = 0;
    glm::vec2 weights{0};  ///< Of corners 1 and 2.
    glm::vec3 position{0}, face_normal{0};
    float clearance = 0;  ///< More than rounding can have moved it off its triangle.
    bool is_back = false;
};

/// The camera's ray through a place in the viewport, where whole numbers are pixel centres.
Ray camera_ray(const ViewContext& view, const glm::vec2& place);

/// A point, and how it is looked at.
struct SightedPoint {
    SurfacePoint point;
    glm::vec3 view;     ///< Of length 1, toward whatever looks. For maps alone, zero stands for head on.
    float width;        ///< Of the beam that looks. Maps are filtered over it.
    std::uint32_t tag;  ///< For the caller.
};

/// A list of them, which is shaded in batches.
class SightedPoints : public Buffer<SightedPoint> {
public:
    /// Calls `visit` with runs that can be one batch: of one side of one part of one instance. Neighbours stay
    /// together, for the rays that they send on.
    void for_each_batch(FunctionRef<void(std::span<const SightedPoint>)> visit);

private:
    struct Group {
        std::uint64_t key;
        std::uint32_t place;
    };

    std::vector<Group> groups_;
    std::vector<std::uint32_t> table_;  // groups by the hashes of their keys, from 1
    Buffer<std::uint32_t> group_of_;    // by point
    Buffer<SightedPoint> grouped_;
};

}  // namespace rastile::detail
