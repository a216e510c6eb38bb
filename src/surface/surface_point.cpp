#include "surface/surface_point.hpp"

namespace rastile::detail {

PlacedTriangle::PlacedTriangle(const RayInstance& instance, const RayTriangle& triangle) {
    const glm::vec3& own = triangle.vertex(0).position;
    corner = instance.to_rays.point(own);
    edge1 = instance.to_rays.direction(triangle.vertex(1).position - own);
    edge2 = instance.to_rays.direction(triangle.vertex(2).position - own);
    normal = glm::cross(edge1, edge2);
    twice_area = std::sqrt(glm::dot(normal, normal));
    if (twice_area > 1e-15F && twice_area < 1e15F) {
        normal *= 1 / twice_area;
        return;
    }
    // The squares of a huge or tiny triangle need doubles.
    const glm::dvec3 product = glm::cross(glm::dvec3(edge1), glm::dvec3(edge2));
    const double length = glm::length(product);
    normal = length > 0 ? product * (1 / length) : glm::dvec3(0);
    twice_area = static_cast<float>(length);
}

SurfacePoint::SurfacePoint(const RayScene& scene, std::uint32_t index, const RayTriangle& given, const glm::vec2& place,
                           const glm::vec3& side)
    : triangle(given), instance(index), weights(place) {
    constexpr float rounding_share = 1.5e-6F, least_share_of_scene = 1e-9F;
    const RayInstance& owner = scene.instances[index];
    const PlacedTriangle placed(owner, triangle);
    const bool is_reversed = glm::dot(placed.normal, side) < 0;
    position = placed.corner + placed.edge1 * weights.x + placed.edge2 * weights.y;
    face_normal = is_reversed ? -placed.normal : placed.normal;
    is_back = is_reversed != owner.mirrors;
    const glm::vec3 magnitudes = owner.to_rays.reach(glm::abs(triangle.vertex(0).position)) +
                                 glm::abs(owner.to_rays.offset) + glm::abs(placed.edge1) + glm::abs(placed.edge2);
    clearance = glm::dot(glm::abs(face_normal), magnitudes) * rounding_share + scene.diagonal * least_share_of_scene;
}

void for_each_batch(std::vector<SightedPoint>& points, FunctionRef<void(std::span<const SightedPoint>)> visit) {
    const auto key = [](const SightedPoint& seen) {
        return std::uint64_t{seen.point.instance} << 32 | std::uint64_t{seen.point.triangle.part} << 1 |
               (seen.point.is_back ? 1 : 0);
    };
    // A stable order keeps neighbours together, for the rays that they send on.
    if (!std::ranges::is_sorted(points, {}, key)) std::ranges::stable_sort(points, {}, key);
    for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
        while (end < points.size() && end - begin < fragment_capacity && key(points[end]) == key(points[begin])) ++end;
        visit(std::span(points).subspan(begin, end - begin));
    }
}

}  // namespace rastile::detail
