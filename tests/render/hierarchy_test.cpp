// Culling by trees of boxes must change no pixel, and make the work follow what is seen.
#include "support.hpp"

namespace rastile::test {
namespace {

RenderOptions data_only(int side) {
    RenderOptions options = plain(side, side);
    options.color = false;
    options.depth = options.object_ids = options.triangle_ids = true;
    return options;
}

}  // namespace

TEST_CASE("a crowd shows, at each pixel, the nearest of its instances drawn alone") {
    const Mesh knot = load_scene(source_dir / "assets/knot.obj").instances[0].mesh;
    Random random(5);
    Scene crowd;
    for (int i = 0; i < 300; ++i)
        crowd.instances.push_back(
            {knot, moved(random.point(6), glm::dvec3(random.between(0.1, 1.5))) * turned(i, {1, 2, 3}), i});
    Camera camera = Camera::look_at({1, 2, 5}, {0, 0, 0});
    camera.near_plane = 0.1;
    camera.far_plane = 30;
    Renderer renderer;
    for (int round = 0; round < 2; ++round) {
        const Frame whole = renderer.render(crowd, camera, data_only(96));
        std::vector<float> nearest(whole.depth.values.size());
        for (const Instance& instance : crowd.instances) {
            const Frame alone = draw({{instance}}, data_only(96), camera);
            for (std::size_t i = 0; i < nearest.size(); ++i) {
                const float depth = alone.depth.values[i];
                if (depth > 0 && (nearest[i] == 0 || depth < nearest[i])) nearest[i] = depth;
            }
        }
        CHECK((whole.depth.values == nearest));
        CHECK(whole.color.pixels.empty());
        // The renderer's tree is now out of date.
        for (Instance& instance : crowd.instances) {
            instance.model_to_world[3] += glm::dvec4(random.point(3), 0);
            instance.visible = random.below(5) > 0;
        }
    }
}

TEST_CASE("triangles far below a pixel give the same IDs on every instruction set") {
    // Corners lie exactly on samples, where only the fill rule decides.
    std::vector<glm::vec3> corners;
    for (int cell = 0; cell < 64 * 64; ++cell) {
        const glm::vec3 low = glm::vec3(cell % 64, cell >> 6, 0) / 32.0F - glm::vec3(1, 1, 0);
        for (const int corner : {0, 1, 3, 0, 3, 2})
            corners.push_back(low + glm::vec3(corner & 1, corner >> 1, 0) / 32.0F);
    }
    const Scene scene{{{soup(corners)}}};
    const Frame expected = Renderer({1, Simd::scalar}).render(scene, front_camera(), data_only(16));
    CHECK(std::ranges::count(expected.triangle_ids.values, -1) == 0);
    for (const Simd simd : supported_simd())
        CHECK(Renderer({1, simd}).render(scene, front_camera(), data_only(16)).triangle_ids == expected.triangle_ids);
}

TEST_CASE("hidden and off-screen instances are not visited one by one") {
    const Instance wall = square();
    Scene scene{{wall}};
    Random random(6);
    for (int i = 0; i < 50000; ++i)
        scene.instances.push_back({wall.mesh, moved(random.point(3) - glm::dvec3(0, 0, 4), glm::dvec3(0.01))});
    const Frame frame = draw(scene, data_only(128));
    CHECK(std::ranges::count(frame.object_ids.values, 0) == 128 * 128);
    CHECK(frame.stats.clusters_binned < 1000);
}

}  // namespace rastile::test
