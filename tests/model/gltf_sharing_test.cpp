#include "support.hpp"

namespace rastile::test {

TEST_CASE("glTF nodes share a morphed mesh only if their weights agree") {
    const std::array<glm::vec3, 3> corners{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}};
    // The target is the triangle itself, so a weight of w scales it by 1 + w.
    const Scene scene = load_text(R"({"asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}, {"mesh": 0, "weights": [3]}, {"mesh": 0}],
        "meshes": [{"weights": [1], "primitives": [{"attributes": {"POSITION": 0}, "targets": [{"POSITION": 0}]}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"uri": "m.bin", "byteLength": 36}]})",
                                  {{"m.bin", std::string(reinterpret_cast<const char*>(corners.data()), 36)}});
    REQUIRE(scene.instances.size() == 3);
    CHECK(&scene.instances[0].mesh.internals() == &scene.instances[2].mesh.internals());
    CHECK(scene.instances[0].mesh.positions()[1] == glm::dvec3(2, 0, 0));
    CHECK(scene.instances[1].mesh.positions()[1] == glm::dvec3(4, 0, 0));
}

}  // namespace rastile::test
