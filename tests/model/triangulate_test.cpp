#include "model/triangulate.hpp"

#include "support.hpp"

namespace rastile::test {
namespace {

using Outline = std::vector<glm::dvec2>;

double signed_area(const Outline& outline) {
    double sum = 0;
    for (std::size_t i = 0, j = outline.size() - 1; i < outline.size(); j = i++)
        sum += outline[j].x * outline[i].y - outline[i].x * outline[j].y;
    return sum / 2;
}

/// If every triangle is wound like the outline and their areas sum to its area, they cover it exactly.
void check_triangulation(const Outline& outline, const glm::dmat4& placement = glm::dmat4(1)) {
    std::vector<glm::dvec3> polygon;
    for (const glm::dvec2& point : outline) polygon.emplace_back(placement * glm::dvec4(point, 0, 1));
    std::vector<glm::uvec3> triangles;
    detail::triangulate(polygon, triangles);
    REQUIRE(triangles.size() == outline.size() - 2);
    const double whole = signed_area(outline);
    double sum = 0, least = 0;
    for (const glm::uvec3& t : triangles) {
        const double share = signed_area({outline[t.x], outline[t.y], outline[t.z]}) / whole;
        sum += std::abs(share), least = std::min(least, share);
    }
    CHECK_NEAR(sum, 1, 1e-9);
    CHECK(least > -1e-9);
}

Outline star(int corners, Random& random) {
    Outline outline;
    for (int i = 0; i < corners; ++i) {
        const double angle = 2 * M_PI * (i + random.between(0, 0.9)) / corners;
        outline.push_back(random.between(0.1, 1) * glm::dvec2(std::cos(angle), std::sin(angle)));
    }
    return outline;
}

/// On whole numbers, with many corners in line.
Outline skyline(int columns, Random& random) {
    Outline outline;
    for (int i = 0; i <= columns; ++i) outline.emplace_back(i, 0);
    for (int i = columns; i > 0; --i) {
        const int height = 1 + random.below(4);
        outline.insert(outline.end(), {glm::dvec2(i, height), glm::dvec2(i - 1, height)});
    }
    return outline;
}

}  // namespace

TEST_CASE("random polygons keep their area and winding, in any plane and place") {
    Random random(5);
    for (int round = 0; round < 600; ++round) {
        Outline outline = round % 3 == 0 ? skyline(1 + random.below(12), random)
                                         : star(4 + random.below(round % 3 == 1 ? 2 : 40), random);
        std::rotate(outline.begin(), outline.begin() + random.below(static_cast<int>(outline.size())), outline.end());
        if (round % 2 == 0) std::ranges::reverse(outline);
        check_triangulation(outline);
        check_triangulation(
            outline, moved(random.point(round % 5 == 0 ? 1e6 : 3)) * turned(random.between(0, 360), random.point(1)));
    }
}

TEST_CASE("a polygon with a hole, cut open along a doubled edge") {
    check_triangulation({{0, 0}, {6, 0}, {6, 6}, {0, 6}, {0, 0}, {2, 2}, {2, 4}, {4, 4}, {4, 2}, {2, 2}});
}

TEST_CASE("polygons of 100,000 corners") {
    Random random(6);
    check_triangulation(star(100'000, random));
    check_triangulation(skyline(33'333, random));
    Outline spiral(100'000);
    for (int i = 0; i < 50'000; ++i) {
        const double angle = i * 0.01;
        spiral[i] = (angle + 9) * glm::dvec2(std::cos(angle), std::sin(angle));
        spiral[99'999 - i] = (angle + 6) * glm::dvec2(std::cos(angle), std::sin(angle));
    }
    check_triangulation(spiral);
}

TEST_CASE("a polygon that crosses itself still gives n - 2 triangles") {
    Random random(7);
    std::vector<glm::dvec3> polygon(500);
    for (glm::dvec3& point : polygon) point = random.point(1);
    std::vector<glm::uvec3> triangles;
    detail::triangulate(polygon, triangles);
    CHECK(triangles.size() == 498);
}

TEST_CASE("a face of over 255 corners keeps them all") {
    std::string text, face = "f";
    for (int i = 0; i < 300; ++i)
        text += fmt::format("v {} {} 0\n", std::cos(i * M_PI / 150), std::sin(i * M_PI / 150)),
            face += fmt::format(" {}", i + 1);
    CHECK(load_text(text + face).instances[0].mesh.triangle_count() == 298);
}

}  // namespace rastile::test
