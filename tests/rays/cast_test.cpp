// The trees, against every ray tried on every triangle in doubles.
#include "rays/ray_stream.hpp"
#include "simd/dispatch.hpp"
#include "support.hpp"
#include "surface/draw_list.hpp"

namespace rastile::test {
namespace {

using detail::Ray;
using detail::RayHit;

struct WorldTriangle {
    int instance;
    glm::dvec3 corner, edge1, edge2;
};

struct PlainHit {
    double distance = std::numeric_limits<double>::infinity();
    int instance = RayHit::none;
};

/// The nearest hit, with triangles and the ray's ends grown by `slack`, which may be negative.
PlainHit nearest_by_brute_force(const std::vector<WorldTriangle>& triangles, const Ray& ray, double slack) {
    PlainHit nearest;
    for (const WorldTriangle& triangle : triangles) {
        const glm::dvec3 solved = glm::inverse(glm::dmat3(triangle.edge1, triangle.edge2, -glm::dvec3(ray.direction))) *
                                  (glm::dvec3(ray.origin) - triangle.corner);
        const bool is_inside = std::min({solved.x, solved.y, 1 - solved.x - solved.y}) >= -slack;
        if (is_inside && solved.z > std::max(ray.near - slack, 0.0) && solved.z < ray.far + slack &&
            solved.z < nearest.distance)
            nearest = {solved.z, triangle.instance};
    }
    return nearest;
}

/// Small triangles and long slanting slivers, placed turned, stretched, mirrored and hidden.
Scene ray_jumble(Random& random) {
    std::vector<glm::vec3> chips, slivers;
    for (int i = 0; i < 150; ++i) {
        const glm::dvec3 place = random.point(1), end = random.point(1);
        for (int corner = 0; corner < 3; ++corner) chips.emplace_back(place + random.point(0.25));
        if (i % 3 == 0) slivers.insert(slivers.end(), {place, end, end + random.point(0.08)});
    }
    const std::array meshes{soup(chips), soup(slivers)};
    Scene scene;
    for (int i = 0; i < 6; ++i) {
        const glm::dvec3 scale(i % 3 == 0 ? -1 : 1, random.between(0.5, 1.5), 1);
        scene.instances.push_back({meshes[i % 2], moved(random.point(1) + 40.0, scale) * turned(50.0 * i, {1, 2, 3})});
    }
    scene.instances.push_back(square({}, moved({40, 40, 39}, {3, 3, 1})));
    scene.instances[2].visible = false;
    return scene;
}

std::vector<WorldTriangle> triangles_of(const Scene& scene, const glm::dvec3& origin) {
    std::vector<WorldTriangle> triangles;
    for (int index = 0; index < std::ssize(scene.instances); ++index) {
        const Instance& instance = scene.instances[index];
        const std::vector<glm::dvec3> positions = instance.mesh.positions();
        const auto at = [&](unsigned vertex) {
            return glm::dvec3(instance.model_to_world * glm::dvec4(positions[vertex], 1)) - origin;
        };
        for (const glm::uvec3& face : instance.visible ? instance.mesh.triangles() : std::vector<glm::uvec3>())
            triangles.push_back({index, at(face.x), at(face.y) - at(face.x), at(face.z) - at(face.x)});
    }
    return triangles;
}

std::vector<Ray> scattered_rays(Random& random, int count) {
    std::vector<Ray> rays;
    for (int i = 0; i < count; ++i) {
        Ray ray{.origin = random.point(1.5), .near = 0, .direction = glm::normalize(random.point(1))};
        if (i % 5 == 1) ray.direction = glm::mat3(i % 2 == 0 ? 1 : -1)[i % 3];
        if (i % 4 == 2) ray.near = static_cast<float>(random.between(0, 1));
        if (i % 7 == 3) ray.far = static_cast<float>(random.between(1, 2));
        rays.push_back(ray);
    }
    return rays;
}

detail::RayScene ray_scene_of(const Scene& scene) {
    detail::DrawList draws;
    const RenderOptions options;
    draws.prepare(scene, options);
    detail::RayScene rays;
    rays.prepare(draws.instances, draws.box, [](std::uint32_t) { return 1.0F; });
    return rays;
}

/// Fans of many rays and of few, with and without a plane below them.
detail::RayFans scattered_fans(Random& random, std::vector<Ray>& rays) {
    detail::RayFans fans;
    for (int fan = 0; fan < 30; ++fan) {
        const glm::vec3 origin = random.point(1.2), up = fan % 4 == 0 ? glm::dvec3(0) : glm::normalize(random.point(1));
        const int count = fan % 5 == 0 ? 3 : 50;
        fans.reserve(count);
        for (int ray = fans.count; const Ray& scattered : scattered_rays(random, count)) {
            const glm::vec3 direction =
                glm::dot(scattered.direction, up) < 0 ? -scattered.direction : scattered.direction;
            fans.x[ray] = direction.x, fans.y[ray] = direction.y, fans.z[ray] = direction.z;
            fans.boldness[ray] = 0.5F, fans.end[ray++] = scattered.far;
            rays.push_back({origin, 0, direction, scattered.far});
        }
        fans.add_fan(origin, up, count);
    }
    return fans;
}

/// Each ray's nearest crossing, but for those of the instance `hole`.
std::vector<RayHit> streamed(Simd simd, const detail::RayScene& scene, detail::RayFans fans, float near, int hole) {
    std::vector<RayHit> hits(fans.count, {std::numeric_limits<float>::infinity(), 0, 0, RayHit::none, 0});
    detail::RayStream().cast(simd, scene, fans, near, [&](std::span<const detail::Crossing> crossings) {
        for (const detail::Crossing& crossing : crossings) {
            if (crossing.hit.instance == hole || !crossing.is_before(hits[crossing.ray])) continue;
            hits[crossing.ray] = crossing.hit;
            fans.end[crossing.ray] = crossing.hit.distance;
        }
    });
    return hits;
}

auto members_of_hit(const RayHit& hit) {
    return hit.instance == RayHit::none ? std::tuple(RayHit::none, 0, 0.0F, 0.0F, 0.0F)
                                        : std::tuple(hit.instance, hit.triangle, hit.distance, hit.u, hit.v);
}

void check_against_brute_force(const Scene& scene, const detail::RayScene& ray_scene, const std::vector<Ray>& rays,
                               const std::vector<RayHit>& hits) {
    const std::vector<WorldTriangle> triangles = triangles_of(scene, ray_scene.origin);
    constexpr double slack = 1e-3;
    int met = 0, missed = 0;
    for (std::size_t i = 0; i < rays.size(); ++i) {
        const PlainHit expected = nearest_by_brute_force(triangles, rays[i], slack);
        // A ray that grazes an edge or an end may go either way.
        if (expected.distance != nearest_by_brute_force(triangles, rays[i], -slack).distance) continue;
        CAPTURE(i);
        REQUIRE(hits[i].instance == expected.instance);
        ++(expected.instance == RayHit::none ? missed : met);
        if (expected.instance == RayHit::none) continue;
        CHECK_NEAR(hits[i].distance, expected.distance, slack);
        const detail::RayTriangle& triangle = ray_scene.triangle_of(hits[i]);
        const glm::vec3 by_weights = triangle.vertex(0).position * (1 - hits[i].u - hits[i].v) +
                                     triangle.vertex(1).position * hits[i].u + triangle.vertex(2).position * hits[i].v;
        CHECK_NEAR(ray_scene.instances[hits[i].instance].to_rays.point(by_weights),
                   glm::dvec3(rays[i].origin) + glm::dvec3(rays[i].direction) * expected.distance, slack);
    }
    CHECK(met > 400);
    CHECK(missed > 200);
}

}  // namespace

TEST_CASE("a ray finds the hit that brute force does") {
    Random random(7);
    const Scene scene = ray_jumble(random);
    const detail::RayScene ray_scene = ray_scene_of(scene);
    const std::vector<Ray> rays = scattered_rays(random, 1003);
    std::vector<RayHit> hits;
    ray_scene.cast(detail::resolve_simd(Simd::automatic), rays, hits);
    check_against_brute_force(scene, ray_scene, rays, hits);
}

TEST_CASE("a stream of fans finds the hits that brute force does, and goes on through holes") {
    Random random(10);
    Scene scene = ray_jumble(random);
    const detail::RayScene ray_scene = ray_scene_of(scene);
    std::vector<Ray> rays;
    const detail::RayFans fans = scattered_fans(random, rays);
    const std::vector<RayHit> hits = streamed(Simd::scalar, ray_scene, fans, 1e9F, 0);
    scene.instances[0].visible = false;
    check_against_brute_force(scene, ray_scene, rays, hits);
    for (const Simd simd : supported_simd()) {
        for (const float near : {1e-3F, 0.4F})
            CHECK(
                std::ranges::equal(streamed(simd, ray_scene, fans, near, 0), hits, {}, members_of_hit, members_of_hit));
    }
}

TEST_CASE("sleeves around slanting rods lose no hit") {
    Random random(11);
    std::vector<glm::vec3> corners;
    for (int rod = 0; rod < 60; ++rod) {
        const glm::dvec3 along = glm::normalize(random.point(1)) * 1.5, middle = random.point(0.6);
        const glm::dvec3 across = glm::normalize(glm::cross(along, random.point(1))) * 0.012;
        for (int side = 0; side < 6; ++side) {
            const auto rim = [&](int step) { return middle + glm::dmat3(turned(60.0 * step, along)) * across; };
            corners.insert(corners.end(), {rim(side) - along, rim(side + 1) - along, rim(side) + along,
                                           rim(side + 1) - along, rim(side + 1) + along, rim(side) + along});
        }
    }
    const Scene scene{{{soup(corners), moved({3, 0, 0}, {1, 1.3, 1})}}};
    const detail::RayScene ray_scene = ray_scene_of(scene);
    REQUIRE(!ray_scene.instances[0].mesh->sleeves.empty());
    std::vector<Ray> rays;
    std::vector<RayHit> hits;
    for (int round = 0; round < 4; ++round) {
        const detail::RayFans fans = scattered_fans(random, rays);
        const std::vector<RayHit> more =
            streamed(detail::resolve_simd(Simd::automatic), ray_scene, fans, 0.1F, RayHit::none);
        hits.insert(hits.end(), more.begin(), more.end());
    }
    check_against_brute_force(scene, ray_scene, rays, hits);
}

TEST_CASE("a ray's hit depends neither on its neighbours nor on the instruction set") {
    Random random(8);
    const detail::RayScene ray_scene = ray_scene_of(ray_jumble(random));
    const std::vector<Ray> rays = scattered_rays(random, 2000);
    std::vector<RayHit> alone, hits;
    for (const Ray& ray : rays) {
        ray_scene.cast(Simd::scalar, {&ray, 1}, hits);
        alone.push_back(hits.front());
    }
    for (const Simd simd : supported_simd()) {
        ray_scene.cast(simd, rays, hits);
        CHECK(std::ranges::equal(hits, alone, {}, members_of_hit, members_of_hit));
    }
}

TEST_CASE("no ray slips between the two triangles of a square") {
    const detail::RayScene ray_scene = ray_scene_of({{square({}, turned(30, {1, 2, 0}))}});
    Random random(9);
    std::vector<Ray> rays;
    for (int i = 0; i < 500; ++i) {
        const double along = random.between(-0.99, 0.99);
        const glm::vec3 target = glm::dvec3(turned(30, {1, 2, 0}) * glm::dvec4(along, along, 0, 1)) - ray_scene.origin;
        const glm::vec3 origin = random.point(1) + glm::dvec3(0, 0, 4);
        rays.push_back({.origin = origin, .near = 0, .direction = glm::normalize(target - origin)});
    }
    std::vector<RayHit> hits;
    ray_scene.cast(detail::resolve_simd(Simd::automatic), rays, hits);
    CHECK(std::ranges::count(hits, 0, &RayHit::instance) == 500);
}

}  // namespace rastile::test
