#include "support.hpp"

namespace rastile::test {

TEST_CASE("a mesh refuses inconsistent arrays") {
    const std::vector<glm::vec3> positions(3), two(2);
    const std::vector<glm::uvec3> good{{0, 1, 2}}, bad{{0, 1, 3}};
    const std::vector<std::uint32_t> second_material{1};
    CHECK_ERROR(Mesh({.positions = positions, .triangles = bad}), "position 3");
    CHECK_ERROR(Mesh({.positions = positions, .triangles = good, .normals = two}), "2 normals for 3");
    CHECK_ERROR(Mesh({.positions = positions, .triangles = good, .normals = two, .normal_indices = good}), "normal 2");
    CHECK_ERROR(Mesh({.positions = positions, .triangles = good, .material_indices = second_material}), "material 1");
}

TEST_CASE("bounds are tight around turned instances") {
    const Scene scene{{{soup({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}), turned(45, {0, 0, 1})}}};
    const Bounds bounds = scene.bounds().value_or(Bounds{});
    CHECK_NEAR(bounds.min, glm::dvec3(-std::sqrt(0.5), 0, 0), 1e-12);
    CHECK_NEAR(bounds.max, glm::dvec3(std::sqrt(0.5), std::sqrt(0.5), 0), 1e-12);
    CHECK_FALSE(Scene().bounds().has_value());
}

TEST_CASE("framing fills the picture without cropping, at any shape and scale") {
    Scene scene = load_scene(source_dir / "assets/cube.obj");
    for (const glm::dvec3 scale : {glm::dvec3(1e-6), glm::dvec3(1e7), glm::dvec3(50, 1, 1), glm::dvec3(1, 30, 0)}) {
        for (const glm::ivec2 size : {glm::ivec2(200, 100), glm::ivec2(80, 200)}) {
            for (const std::optional<Lens>& lens :
                 {std::optional<Lens>(), {FieldOfView{70}}, {Intrinsics{300, 250, 30, 60}}}) {
                scene.instances[0].model_to_world = moved(scale * 3.0, scale);
                const Image image =
                    draw(scene, plain(size.x, size.y), Camera::framing(scene, {.lens = lens, .viewport_size = size}))
                        .color;
                const PixelRect box = compare(image_of(size.x, size.y, {black}), image).differing_box;
                CHECK(std::min({box.x, box.y, size.x - box.x - box.width, size.y - box.y - box.height}) >= 2);
                CHECK(std::max(1.0 * box.width / size.x, 1.0 * box.height / size.y) > 0.75);
            }
        }
    }
}

TEST_CASE("framing about another up direction gives the picture of the scene stood upright") {
    Scene scene = load_scene(source_dir / "assets/cube.obj");
    scene.instances[0].model_to_world = moved({}, {1, 4, 2});
    const Image upright = draw(scene, plain(60, 40), make_camera(scene, {{"elevation", "10"}}).camera).color;
    scene.instances[0].model_to_world = turned(90, {1, 0, 0}) * scene.instances[0].model_to_world;
    CHECK(draw(scene, plain(60, 40), make_camera(scene, {{"up", "0,0,1"}, {"elevation", "10"}}).camera).color ==
          upright);
}

TEST_CASE("a mesh with new positions draws as a new mesh does, and refuses wrong ones") {
    const Mesh rest = load_scene(source_dir / "assets/knot.obj").instances.at(0).mesh;
    std::vector<glm::dvec3> positions = rest.positions();
    for (glm::dvec3& position : positions) position.x += position.y * position.y / 4;
    const std::vector<glm::uvec3> triangles = rest.triangles();
    const Scene bent{{{rest.with_positions(positions)}}},
        anew{{{Mesh({.positions = positions, .triangles = triangles})}}};
    RenderOptions options = plain(80, 60);
    options.depth = options.triangle_ids = true;
    const Frame frame = draw(bent, options, Camera::framing(anew)),
                expected = draw(anew, options, Camera::framing(anew));
    CHECK(frame.depth.values == expected.depth.values);
    CHECK(frame.triangle_ids.values == expected.triangle_ids.values);
    positions[3].y = std::nan("");
    CHECK_ERROR(rest.with_positions(positions), "vertex 3 is not finite");
    positions.pop_back();
    CHECK_ERROR(rest.with_positions(positions), "were given");
}

TEST_CASE("a large cloud with holes gives its points back in their places") {
    constexpr int count = 140000;  // more than is read at once
    std::string file = fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", count) +
                       "property float x\nproperty float y\nproperty float z\nend_header\n";
    for (int i = 0; i < count; ++i) {
        const glm::vec3 point(i == 7 ? std::nanf("") : static_cast<float>(i), 0, 0);
        file.append(reinterpret_cast<const char*>(&point), sizeof(point));
    }
    const std::vector<glm::dvec3> positions = load_text(file).instances.at(0).mesh.positions();
    int misplaced = 0;
    for (int i = 0; i < count; ++i)
        misplaced += (i == 7 ? std::isnan(positions.at(i).x) : positions.at(i).x == i) ? 0 : 1;
    CHECK(misplaced == 0);
}

}  // namespace rastile::test
