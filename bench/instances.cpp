// Times scenes of many small objects through the public API, and prints a Markdown table.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <glm/gtc/matrix_transform.hpp>
#include <random>
#include <rastile/rastile.hpp>

namespace {

using namespace rastile;

struct Case {
    Scene scene;
    std::function<void(Scene&, int)> move = [](Scene& /*scene*/, int /*frame*/) {};
    RenderOptions options{
        .width = 1920, .height = 1080, .samples = 1, .depth = true, .object_ids = true, .color = false};
    Camera camera = Camera::look_at({0, 0, 12}, {0, 0, 0});
};

/// The two take turns, frame by frame. Moving counts too.
void race(const char* label, Case first, Case second) {
    constexpr int frames = 31;
    std::array<Renderer, 2> renderers;
    std::array<Frame, 2> outputs;
    std::array<std::vector<double>, 2> times;
    for (int frame = 0; frame < 2 * frames; ++frame) {
        Case& side = frame % 2 == 0 ? first : second;
        const auto start = std::chrono::steady_clock::now();
        side.move(side.scene, frame);
        renderers[frame % 2].render(side.scene, side.camera.orbited({}, {0, 1, 0}, 0.01 * frame), side.options,
                                    outputs[frame % 2]);
        times[frame % 2].push_back(
            std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    }
    for (std::vector<double>& list : times) std::ranges::sort(list);
    const double a = times[0][frames / 2], b = times[1][frames / 2];
    std::printf("| %s | %.3g | %.3g | %.2f× |\n", label, a, b, a / b);
}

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
