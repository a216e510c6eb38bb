#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <rastile/rastile.hpp>

struct Case {
    rastile::Scene scene;
    std::function<void(rastile::Scene&, int)> move = [](rastile::Scene& /*scene*/, int /*frame*/) {};
    rastile::RenderOptions options{
        .width = 1920, .height = 1080, .samples = 1, .depth = true, .object_ids = true, .color = false};
    rastile::Camera camera = rastile::Camera::look_at({0, 0, 12}, {0, 0, 0});
};

/// Prints a row of a Markdown table. The two take turns, frame by frame. Moving counts too.
inline void race(const char* label, Case first, Case second) {
    constexpr int frames = 31;
    std::array<rastile::Renderer, 2> renderers;
    std::array<rastile::Frame, 2> outputs;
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
