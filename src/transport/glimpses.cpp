#include "transport/glimpses.hpp"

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

/// What lies around a glimpse.
struct Surround {
    int rays = 0, blocked = 0, by_backs = 0;
    int by_culled_faces = 0;  ///< The first thing that they meet is one that the camera looks through.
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

/// `on_back` gets each glimpse's place with the materials whose backs it sees.
std::vector<Surround> look_around(const ViewContext& view, std::span<const Glimpse> glimpses,
                                  const Enclosures& suspects, FunctionRef<void(std::size_t, const Material*)> on_back) {
    std::vector<Surround> found(glimpses.size());
    std::vector<Ray> rays;
    std::vector<std::size_t> owners;
    for (const glm::vec3& direction : all_directions()) {
        for (std::size_t i = 0; i < glimpses.size(); ++i) {
            if (glm::dot(direction, glimpses[i].point.face_normal) <= 0) continue;
            rays.push_back({.origin = glimpses[i].point.above(), .near = 0, .direction = direction});
            owners.push_back(i);
            ++found[i].rays;
        }
    }
    follow_rays(view, rays, [&](std::size_t ray, const SurfacePoint& point) {
        const LinearMaterial& material = point.material(*view.draws);
        if (!blocks_light(material)) return true;
        Surround& surround = found[owners[ray]];
        ++surround.blocked;
        surround.by_culled_faces +=
            suspects.lets_light_in(material, point.is_back, point.position, point.face_normal) ? 1 : 0;
        surround.by_backs += point.is_back ? 1 : 0;
        if (point.is_back) on_back(owners[ray], material.source);
        return false;
    });
    return found;
}

/// At most a few dozen, evenly chosen.
std::vector<Glimpse> some_of(std::span<const Glimpse> glimpses, FunctionRef<bool(const Glimpse&)> is_wanted) {
    constexpr std::size_t most = 32;
    std::vector<Glimpse> all, chosen;
    std::ranges::copy_if(glimpses, std::back_inserter(all), is_wanted);
    const std::size_t count = std::min(all.size(), most);
    for (std::size_t i = 0; i < count; ++i) chosen.push_back(all[i * all.size() / count]);
    return chosen;
}

bool is_shut_in(const Surround& surround) { return 10 * surround.blocked >= 9 * surround.rays; }

bool is_eye_in_the_open(const ViewContext& view) {
    if (view.rays.is_parallel) return true;
    std::vector<Ray> rays;
    for (const glm::vec3& direction : all_directions())
        rays.push_back({.origin = view.eye_among_rays, .near = 0, .direction = direction});
    std::vector<RayHit> hits;
    view.ray_scene->cast(view.simd, rays, hits);
    return 4 * std::ranges::count(hits, RayHit::none, &RayHit::instance) >= std::ssize(hits);
}

void add_once(std::vector<const Material*>& materials, const Material* material) {
    if (std::ranges::find(materials, material) == materials.end()) materials.push_back(material);
}

void find_seen_through(const ViewContext& view, std::span<const Glimpse> glimpses, Enclosures& result) {
    // A stray face or a gap in a model shows little.
    constexpr std::size_t fewest = 4, most_per_one_wanted = 50;
    Enclosures suspects{.seen_through = {},
                        .inside_out = {},
                        .eye = view.rays.is_parallel ? -view.rays.forward : view.eye_among_rays,
                        .is_parallel = view.rays.is_parallel};
    for (const Glimpse& glimpse : glimpses) {
        if (glimpse.seen_through != nullptr) add_once(suspects.seen_through, glimpse.seen_through);
    }
    for (const Material* material : suspects.seen_through) {
        const auto count = static_cast<std::size_t>(std::ranges::count(glimpses, material, &Glimpse::seen_through));
        if (count < std::max(fewest, glimpses.size() / most_per_one_wanted)) continue;
        const std::vector<Glimpse> behind =
            some_of(glimpses, [&](const Glimpse& glimpse) { return glimpse.seen_through == material; });
        // The far end of a deep room sees little of the wall through which the camera looks.
        const bool looks_in = is_eye_in_the_open(view);
        const auto is_shut_in_by_them = [&](const Surround& around) {
            return (is_shut_in(around) && 5 * around.by_culled_faces >= around.rays) ||
                   (looks_in && around.blocked == around.rays);
        };
        if (2 * std::ranges::count_if(look_around(view, behind, suspects, [](std::size_t, const Material*) {}),
                                      is_shut_in_by_them) >
            std::ssize(behind))
            result.seen_through.push_back(material);
    }
    if (!result.seen_through.empty()) result.eye = suspects.eye, result.is_parallel = suspects.is_parallel;
}

void find_inside_out(const ViewContext& view, std::span<const Glimpse> glimpses, Enclosures& result) {
    const auto is_back = [](const Glimpse& glimpse) { return glimpse.point.is_back; };
    if (4 * std::ranges::count_if(glimpses, is_back) < std::ssize(glimpses)) return;
    const std::vector<Glimpse> backs = some_of(glimpses, is_back);
    std::vector<std::vector<const Material*>> walls(backs.size());
    const std::vector<Surround> found = look_around(view, backs, {}, [&](std::size_t place, const Material* wall) {
        if (wall->double_sided) add_once(walls[place], wall);
    });
    const auto seems_buried = [](const Surround& around) {
        return is_shut_in(around) && 2 * around.by_backs > around.rays;
    };
    if (2 * std::ranges::count_if(found, seems_buried) <= std::ssize(found)) return;
    for (const std::vector<const Material*>& seen : walls) {
        for (const Material* wall : seen) add_once(result.inside_out, wall);
    }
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
        const bool is_culled = cull == Cull::front
                                   ? !point.is_back
                                   : point.is_back && (cull == Cull::back || !material.source->double_sided);
        if (is_culled && blocks_light(material)) passed[ray] = material.source;
        if (is_culled || material.transmits || material.opacity < 1) return true;
        glimpses.push_back({point, passed[ray]});
        return false;
    });
    return glimpses;
}

Enclosures find_enclosures(const ViewContext& view, std::span<const Glimpse> glimpses) {
    Enclosures found;
    find_seen_through(view, glimpses, found);
    find_inside_out(view, glimpses, found);
    return found;
}

}  // namespace rastile::detail
