#include "support.hpp"

namespace rastile::test {
namespace {

const Files point_model{{"p.obj", "v 1 0 0\n"}};

std::string nested_objects(int depth) {
    std::string json = R"({"model": "p.obj", "translate": [0, 1, 0]})";
    while (--depth > 0) json = fmt::format(R"({{"translate": [0, 1, 0], "children": [{}]}})", json);
    return fmt::format(R"({{"objects": [{}]}})", json);
}

}  // namespace

TEST_CASE("objects are scaled, rotated about X, Y and Z, translated, and nested") {
    const Scene scene = load_text(R"({"version": 1, "objects": [
        {"model": "p.obj", "id": 7, "scale": 2, "rotate": [90, 90, 180], "translate": [0, 1, 0], "material": {"opacity": 0.5},
         "children": [{"model": "./p.obj", "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,3,0,1], "material": {"color": "#ff0000"}}]},
        {"model": "p.obj"}]})",
                                  point_model);
    REQUIRE(scene.instances.size() == 3);
    CHECK(ModelTransform(scene.instances[0].model_to_world).apply({1, 0, 0}) == glm::dvec3(0, 1, -2));
    CHECK(ModelTransform(scene.instances[1].model_to_world).apply({1, 0, 0}) == glm::dvec3(-6, 1, -2));
    CHECK((scene.instances[0].id == 7 && scene.instances[1].id == 1 && scene.instances[2].id == 2));
    CHECK(&scene.instances[0].mesh.internals() == &scene.instances[1].mesh.internals());
    CHECK((scene.instances[1].materials.at(0).color == glm::vec3(1, 0, 0) &&
           scene.instances[1].materials[0].opacity == 0.5F));
    CHECK(scene.instances[2].materials.empty());
}

TEST_CASE("lights and render settings are read, and flags override them") {
    const Scene scene = load_text(R"(// a comment
        {"lights": [{"type": "spot", "position": [0, 3, 0], "target": [1, 0, 0], "angle": 20, "color": [1, 0.5, 0]}],
         "render": {"size": "64x48", "eye": [0, 2, 5], "target": [0, 1, 0], "fov": 30, "shadows": true}})");
    CHECK((scene.lights.at(0).angle == 20 && scene.lights[0].color == glm::vec3(1, 0.5, 0)));
    CHECK(merge_settings(scene.source.settings, {{"azimuth", "10"}, {"ortho", "2"}, {"shadows", "false"}}) ==
          Settings{{"azimuth", "10"}, {"ortho", "2"}, {"shadows", "false"}, {"size", "64x48"}});
    CHECK(glm::dvec3(make_camera(scene, scene.source.settings).camera.camera_to_world[3]) == glm::dvec3(0, 2, 5));
}

TEST_CASE("a fault in a scene file gives its line, place and cause") {
    CHECK_ERROR(load_text("{\"objects\": [{},\n{\"children\": [\n{\"trnslate\": 1}]}]}"),
                ":3: objects[1].children[0].trnslate: unknown key 'trnslate'; the nearest known key is 'translate'");
    CHECK_ERROR(load_text("{\n\"render\": {\"focal_length\": 50}}"),
                ":2: render.focal_length: unknown key 'focal_length'; the nearest known key is 'focal-length'");
    CHECK_ERROR(load_text("{\"render\": {\n\n\"samples\": 3}}"), ":3: render.samples: --samples takes 1|4|8, not '3'");
    CHECK_ERROR(load_text(R"({"render": {"fov": 30, "ortho": 2}})"), "--fov and --ortho contradict");
    CHECK_ERROR(load_text(R"({"version": 2, "cameras": []})"), "version 2 is newer");
    CHECK_ERROR(load_text("{\"objects\": [\n{\"model\": \"gone.obj\"}]}"),
                ":2: objects[0].model: 'gone.obj' was not found");
    CHECK_ERROR(load_text(R"({"objects": [{"translate": [1, 2]}]})"), "an array of 3 numbers");
    CHECK_ERROR(load_text(R"({"objects": [{"id": 1, "id": 2}]})"), "'id' is given twice");
    CHECK_ERROR(load_text("{\"objects\": [],\n}"), ":2: this is not valid JSON");
    CHECK_ERROR(load_text(R"({"lights": [{"type": "point"}]})"), "needs a 'position'");
}

TEST_CASE("scenes nest 100 deep, and are refused past the limits") {
    CHECK(load_text(nested_objects(100), point_model).bounds().value_or(Bounds{}).min == glm::dvec3(1, 100, 0));
    CHECK_ERROR(load_text(nested_objects(limits::scene_depth + 1), point_model), "nested past the limit");
    CHECK_ERROR(load_text("{\"objects\": " + std::string(100000, '[')), "nested past the limit");

    const auto including = [](const std::string& file, int times) {
        std::string list;
        for (int i = 0; i < times; ++i) list += fmt::format(R"({}{{"model": "{}"}})", i == 0 ? "" : ",", file);
        return fmt::format(R"({{"objects": [{}]}})", list);
    };
    CHECK_ERROR(
        load_text(including("a.json", 1), {{"a.json", including("b.json", 1)}, {"b.json", including("a.json", 1)}}),
        "'a.json' includes itself");
    Files files = point_model;
    for (int level = 0; level < 30; ++level)
        files[fmt::format("{}.json", level)] = including(level == 0 ? "p.obj" : fmt::format("{}.json", level - 1), 10);
    CHECK(load_text(including("1.json", 2), files).instances.size() == 200);
    CHECK_ERROR(load_text(including("29.json", 1), files), "past the limit of 1000000 objects");
}

}  // namespace rastile::test
