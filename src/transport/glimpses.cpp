#include "transport/glimpses.hpp"

#include <map>
#include <numeric>

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

/// Casts each ray on until `goes_on(number, point)` is false, or it meets nothing more.
void follow_rays(const ViewContext& view, std::vector<Ray> rays,
                 FunctionRef<bool(std::size_t, const SurfacePoint&)> goes_on) {
    constexpr int most_layers = 8;
    std::vector<std::size_t> numbers(rays.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::vector<RayHit> hits;
    for (int layer = 0; layer < most_layers && !rays.empty(); ++layer) {
        view.ray_scene->cast(view.simd, rays, hits);
        std::size_t kept = 0;
        for (std::size_t i = 0; i < hits.size(); ++i) {
            if (hits[i].instance == RayHit::none || !goes_on(numbers[i], {*view.ray_scene, hits[i], rays[i]})) continue;
            rays[i].near = hits[i].distance;
            rays[kept] = rays[i], numbers[kept++] = numbers[i];
        }
        rays.resize(kept);
    }
}

bool blocks_light(const LinearMaterial& material) { return material.is_solid() && !material.transmits; }

/// What rays from some points meet first.
struct Surround {
    /// Of all rays.
    double share(int count) const { return rays > 0 ? static_cast<double>(count) / rays : 0; }

    int rays = 0, blocked = 0, by_backs = 0;
    std::map<const Material*, int> fronts;
    std::vector<const Material*> two_sided_backs;
};

/// Evenly over the sphere, on Fibonacci's spiral.
std::vector<glm::vec3> all_directions() {
    constexpr int count = 48;
    constexpr double golden_angle = 137.50776405;
    std::vector<glm::vec3> directions;
    for (int i = 0; i < count; ++i) {
        const double height = (2 * i + 1.0) / count - 1, radius = std::sqrt(1 - height * height);
        directions.emplace_back(radius * cos_degrees(golden_angle * i), height, radius * sin_degrees(golden_angle * i));
    }
    return directions;
}

/// Rays leave each point on the side of its normal, or on all sides if that is zero.
Surround look_around(const ViewContext& view, std::span<const std::pair<glm::vec3, glm::vec3>> points) {
    std::vector<Ray> rays;
    for (const glm::vec3& direction : all_directions()) {
        for (const auto& [origin, normal] : points) {
            if (glm::dot(direction, normal) >= 0) rays.push_back({.origin = origin, .near = 0, .direction = direction});
        }
    }
    Surround found;
    found.rays = static_cast<int>(rays.size());
    follow_rays(view, rays, [&](std::size_t /*ray*/, const SurfacePoint& point) {
        const LinearMaterial& material = point.material(*view.draws);
        if (!blocks_light(material)) return true;
        ++found.blocked;
        ++(point.is_back ? found.by_backs : found.fronts[material.source]);
        if (point.is_back && material.source->double_sided) found.two_sided_backs.push_back(material.source);
        return false;
    });
    return found;
}

/// From at most a few dozen of the wanted glimpses, evenly chosen.
Surround look_around(const ViewContext& view, std::span<const Glimpse> glimpses,
                     FunctionRef<bool(const Glimpse&)> is_wanted) {
    constexpr std::size_t most = 32;
    std::vector<Glimpse> all;
    std::ranges::copy_if(glimpses, std::back_inserter(all), is_wanted);
    std::vector<std::pair<glm::vec3, glm::vec3>> points(std::min(all.size(), most));
    for (std::size_t i = 0; i < points.size(); ++i) {
        const SurfacePoint& point = all[i * all.size() / points.size()].point;
        points[i] = {point.above(), point.face_normal};
    }
    return look_around(view, points);
}

void sort_once_each(std::vector<const Material*>& materials) {
    std::ranges::sort(materials);
    materials.erase(std::unique(materials.begin(), materials.end()), materials.end());
}

bool hides_backs(const LinearMaterial& material, Cull cull) {
    return cull == Cull::back || (cull == Cull::none && !material.source->double_sided);
}

/// Outlines, and rooms of one material, that the camera is outside of. Where it looks does not matter.
void find_inward_shells(const ViewContext& view, Cull cull, std::vector<const Material*>& found) {
    for (std::uint32_t index = 0; const RayInstance& instance : view.ray_scene->instances) {
        const std::uint32_t own = index++;
        if (instance.mesh == nullptr) continue;
        for (const auto& [part, box] : instance.mesh->inward_shells) {
            const glm::vec3 eye = instance.to_mesh.point(view.eye_among_rays);
            const LinearMaterial& material = view.draws->place(own).material(part);
            if (hides_backs(material, cull) && blocks_light(material) && !box.touches({eye, eye}))
                found.push_back(material.source);
        }
    }
}

/// Any other culled faces through which the camera sees what has next to no sky.
std::vector<const Material*> walls_seen_through(const ViewContext& view, std::span<const Glimpse> glimpses,
                                                const Surround& around_eye, const std::vector<const Material*>& known) {
    // A stray face or a gap in a model shows little.
    constexpr double least_share_of_view = 0.02, least_blocked = 0.985, most_around_eye = 1.0 / 3;
    std::map<const Material*, int> counts;
    for (const Glimpse& glimpse : glimpses) {
        if (glimpse.seen_through != nullptr && !std::ranges::binary_search(known, glimpse.seen_through))
            ++counts[glimpse.seen_through];
    }
    // A room that the camera is in keeps its shadows.
    const auto is_ruled_out = [&](const auto& entry) {
        return entry.second < std::max(4.0, least_share_of_view * static_cast<double>(glimpses.size())) ||
               (around_eye.fronts.contains(entry.first) &&
                around_eye.share(around_eye.fronts.at(entry.first)) > most_around_eye);
    };
    std::erase_if(counts, is_ruled_out);
    std::vector<const Material*> found;
    for (const auto& entry : counts) {
        const Surround around =
            look_around(view, glimpses, [&](const Glimpse& glimpse) { return glimpse.seen_through == entry.first; });
        const bool is_in_a_room = around_eye.share(around_eye.blocked) > least_blocked;
        const int by_it = around.fronts.contains(entry.first) ? around.fronts.at(entry.first) : 0;
        // Within a room, all is blocked by something, so it must be this that blocks most.
        if (around.share(around.blocked) >= least_blocked && (!is_in_a_room || around.share(by_it) > 0.5))
            found.push_back(entry.first);
    }
    return found;
}

/// Double-sided walls whose backs close around the camera, or around much of what it sees.
std::vector<const Material*> find_inside_out(const ViewContext& view, std::span<const Glimpse> glimpses,
                                             const Surround& around_eye) {
    constexpr double least_blocked = 0.85, least_backs_at_eye = 0.25, least_backs_at_glimpses = 0.5;
    std::vector<const Material*> found;
    const auto add_if_buried = [&](const Surround& around, double least_backs) {
        if (around.share(around.blocked) >= least_blocked && around.share(around.by_backs) > least_backs)
            found.insert(found.end(), around.two_sided_backs.begin(), around.two_sided_backs.end());
    };
    add_if_buried(around_eye, least_backs_at_eye);
    const auto is_back = [](const Glimpse& glimpse) { return glimpse.point.is_back; };
    if (std::ranges::count_if(glimpses, is_back) >= std::ssize(glimpses) / 4)
        add_if_buried(look_around(view, glimpses, is_back), least_backs_at_glimpses);
    return found;
}

}  // namespace

std::vector<Glimpse> take_glimpses(const ViewContext& view, const glm::ivec2& viewport_size, Cull cull) {
    constexpr int side = 32;
    std::vector<Ray> rays;
    for (int i = 0; i < side * side; ++i) {
        const glm::vec2 place = (glm::vec2(i / side, i % side) + 0.5F) / float{side} * glm::vec2(viewport_size) - 0.5F;
        Ray& ray = rays.emplace_back(camera_ray(view, place));
        ray.near = view.rays.near_plane / glm::dot(ray.direction, glm::normalize(view.rays.forward));
    }
    std::vector<Glimpse> glimpses;
    std::vector<const Material*> passed(rays.size());
    follow_rays(view, rays, [&](std::size_t ray, const SurfacePoint& point) {
        const LinearMaterial& material = point.material(*view.draws);
        const bool is_culled = point.is_back ? hides_backs(material, cull) : cull == Cull::front;
        if (is_culled && blocks_light(material)) passed[ray] = material.source;
        if (is_culled || material.transmits || material.opacity < 1) return true;
        glimpses.push_back({point, passed[ray]});
        return false;
    });
    return glimpses;
}

Enclosures find_enclosures(const ViewContext& view, std::span<const Glimpse> glimpses, Cull cull) {
    const Surround around_eye = look_around(view, std::array{std::pair(view.eye_among_rays, glm::vec3(0))});
    Enclosures found;
    find_inward_shells(view, cull, found.seen_through);
    sort_once_each(found.seen_through);
    const std::vector<const Material*> walls = walls_seen_through(view, glimpses, around_eye, found.seen_through);
    found.seen_through.insert(found.seen_through.end(), walls.begin(), walls.end());
    sort_once_each(found.seen_through);
    found.inside_out = find_inside_out(view, glimpses, around_eye);
    sort_once_each(found.inside_out);
    if (found.seen_through.empty()) return found;
    found.is_parallel = view.rays.is_parallel;
    found.eye = found.is_parallel ? -view.rays.forward : view.eye_among_rays;
    return found;
}

}  // namespace rastile::detail
