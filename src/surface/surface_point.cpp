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

glm::vec3 SurfacePoint::smooth_normal(const DrawList& draws) const {
    const auto at = [&](int corner) {
        const auto& packed = triangle.vertex(corner).normal;
        return glm::vec3(packed[0], packed[1], packed[2]);
    };
    const glm::vec3 own = at(0) + ((at(1) - at(0)) * weights.x + (at(2) - at(0)) * weights.y);
    const glm::mat3& matrix = draws.place(instance).normal_matrix;
    const glm::vec3 normal = matrix[0] * own.x + matrix[1] * own.y + matrix[2] * own.z;
    const float square = glm::dot(normal, normal);
    return square > 1e-30F && square < 1e30F ? normal * ((is_back ? -1.0F : 1.0F) / std::sqrt(square)) : face_normal;
}

Ray camera_ray(const ViewContext& view, const glm::vec2& place) {
    const ViewRays& rays = view.rays;
    const glm::vec3 on_plane = rays.first + rays.per_x * place.x + rays.per_y * place.y;
    if (rays.is_parallel)
        return {.origin = view.eye_among_rays + on_plane, .near = 0, .direction = glm::normalize(rays.forward)};
    return {.origin = view.eye_among_rays, .near = 0, .direction = glm::normalize(on_plane)};
}

/// A counting sort, by groups in the order that they first come.
void SightedPoints::for_each_batch(FunctionRef<void(std::span<const SightedPoint>)> visit) {
    table_.assign(2 * std::bit_ceil(size()), 0);
    groups_.clear();
    group_of_.resize(size());
    for (std::size_t i = 0; i < size(); ++i) {
        const SurfacePoint& point = (*this)[i].point;
        const std::uint64_t key =
            std::uint64_t{point.instance} << 32 | std::uint64_t{point.triangle.part} << 1 | (point.is_back ? 1 : 0);
        std::size_t slot = (key * 0x9E3779B97F4A7C15 >> 32) & (table_.size() - 1);
        while (table_[slot] != 0 && groups_[table_[slot] - 1].key != key) slot = (slot + 1) & (table_.size() - 1);
        if (table_[slot] == 0) {
            groups_.push_back({key, 0});
            table_[slot] = static_cast<std::uint32_t>(groups_.size());
        }
        ++groups_[group_of_[i] = table_[slot] - 1].place;
    }
    std::span<const SightedPoint> points = *this;
    if (groups_.size() > 1) {
        std::uint32_t start = 0;
        for (Group& group : groups_) start += std::exchange(group.place, start);
        grouped_.resize(size());
        for (std::size_t i = 0; i < size(); ++i) grouped_[groups_[group_of_[i]].place++] = points[i];
        points = grouped_;
    }
    // Each group's place is now its end.
    std::size_t begin = 0;
    for (const Group& group : groups_) {
        for (; begin < group.place; begin += fragment_capacity)
            visit(points.subspan(begin, std::min<std::size_t>(fragment_capacity, group.place - begin)));
        begin = group.place;
    }
}

}  // namespace rastile::detail
