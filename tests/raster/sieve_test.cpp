#include "support.hpp"

namespace rastile::test {
namespace {

/// A rough sheet from −1 to 1, of `side` × `side` squares.
Mesh fine_sheet(unsigned side, double roughness, Random& random) {
    std::vector<glm::vec3> positions;
    std::vector<glm::uvec3> triangles;
    for (unsigned y = 0; y <= side; ++y) {
        for (unsigned x = 0; x <= side; ++x) {
            const unsigned here = y * (side + 1) + x, above = here + side + 1;
            positions.emplace_back(glm::dvec3(2.0 * x / side - 1, 2.0 * y / side - 1, 0) + random.point(roughness));
            if (x < side && y < side)
                triangles.insert(triangles.end(), {{here, here + 1, above}, {here + 1, above + 1, above}});
        }
    }
    return Mesh({.positions = positions, .triangles = triangles});
}

}  // namespace

// One lane has no sieve, so it is the reference.
TEST_CASE("the sieve loses no triangle that covers a sample") {
    Random random(3);
    const Mesh flat = fine_sheet(128, 0, random), rough = fine_sheet(128, 0.01, random);
    const Camera close{moved({0.1, 0.2, 0.3}), FieldOfView{100}, 0.25};
    // Vertices on the very centres of pixels; a slanting sheet; and one that the near plane cuts, and passes the eye.
    for (const auto& [instance, camera] : {std::pair{Instance{flat}, front_camera()},
                                           {{rough, turned(50, {1, 2, 0})}, front_camera()},
                                           {{rough, turned(70, {1, 0.2, 0})}, close}}) {
        RenderOptions options = plain(32, 32);
        options.depth = options.triangle_ids = true;
        const Scene scene{{instance}};
        const Frame expected = Renderer({.simd = Simd::scalar}).render(scene, camera, options);
        CHECK(std::ranges::count_if(expected.triangle_ids.values, [](int id) { return id >= 0; }) > 50);
        for (const Simd simd : supported_simd()) {
            const Frame frame = Renderer({.simd = simd}).render(scene, camera, options);
            CHECK(frame.triangle_ids == expected.triangle_ids);
            CHECK(frame.depth == expected.depth);
        }
    }
}

}  // namespace rastile::test
