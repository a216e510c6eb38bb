// Times scenes of many small objects through the public API, and prints a Markdown table.
#include <glm/gtc/matrix_transform.hpp>
#include <random>

#include "race.hpp"

namespace {

using namespace rastile;

Scene scattered(const Mesh& mesh, int count, const glm::dvec3& centre, double size) {
    std::mt19937 engine(1);
    std::uniform_real_distribution<double> across(-4, 4);
    Scene scene;
    for (int i = 0; i < count; ++i) {
        const glm::dvec3 place{across(engine), across(engine), across(engine)};
        scene.instances.push_back({mesh, glm::scale(glm::translate(glm::dmat4(1), centre + place), glm::dvec3(size))});
    }
    return scene;
}

}  // namespace

int main(int /*argc*/, char** argv) {
    const Mesh box = load_scene(argv[1]).instances[0].mesh;
    const auto drift = [](Scene& scene, int frame) {
        for (int i = 0; Instance & instance : scene.instances)
            instance.model_to_world[3][i++ % 3] += frame % 8 < 4 ? 0.02 : -0.02;
    };
    race("10,000 boxes, moving and still", {scattered(box, 10'000, {}, 0.1), drift}, {scattered(box, 10'000, {}, 0.1)});

    // Before the boxes stands a wall, and before that the model.
    const Scene front = load_scene(argv[2]);
    const auto behind_wall = [&](int count, const glm::dvec3& centre) {
        Scene scene = scattered(box, count, centre, 0.1);
        scene.instances.push_back({box, glm::scale(glm::translate(glm::dmat4(1), {0, 0, -4}), {40, 40, 0.1})});
        scene.add(front);
        return Case{std::move(scene)};
    };
    race("100,000 and 10,000 hidden boxes", behind_wall(100'000, {0, 0, -9}), behind_wall(10'000, {0, 0, -9}));
    race("999,000 and 99,900 hidden boxes", behind_wall(999'000, {0, 0, -9}), behind_wall(99'900, {0, 0, -9}));
    race("999,000 and 99,900 boxes off the screen", behind_wall(999'000, {60, 0, 0}), behind_wall(99'900, {60, 0, 0}));
}
