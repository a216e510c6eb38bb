#include <algorithm>

#include "commands.hpp"
#include "console.hpp"
#include "job/frame_recipe.hpp"
#include "json_output.hpp"
#include "rastile/job.hpp"

namespace rastile::cli {

ExitStatus render(const Arguments& arguments) {
    ProgressBar bar(is_on(arguments.render, "quiet"));
    bool has_frames = arguments.render.contains("turntable") || arguments.render.contains("fps") ||
                      arguments.render.contains("views") || is_on(arguments.render, "each-variant");
    const auto within_frame = [&](double share) {
        if (!has_frames) bar.show_share(share);
        return true;
    };
    const auto between_frames = [&](int done, int total) {
        has_frames = total > 1;
        bar.show(done, total);
    };
    const JobResult result =
        run_job({arguments.input, arguments.output, arguments.render, within_frame}, nullptr, between_frames);
    bar.clear();
    print_warnings(result.warnings, result.settings);
    print_notes(result.notes, result.settings);
    if (!arguments.output.empty() && is_on(result.settings, "no-color"))
        print_notes({{"no-picture", "it is not written, because of --no-color", arguments.output}}, result.settings);
    if (arguments.output.empty() && result.outputs.front() != "-" && !is_on(result.settings, "quiet")) {
        const std::size_t others = result.outputs.size() - 1;
        fmt::print(stderr, "rastile: wrote {}{}\n", result.outputs.front().string(),
                   others > 0 ? fmt::format(" and {} more", others) : "");
    }
    if (is_on(result.settings, "stats")) {
        fmt::print(stderr, "{:<22}{:10.2f} ms\n", "load", result.load_ms);
        print_stats(result.stats);
        fmt::print(stderr, "{:<22}{:10.2f} ms\n", "total, with writing", result.total_ms);
        for (const Settings& camera : result.camera_settings) {
            fmt::print(stderr, "camera");
            for (const auto& [name, value] : camera) fmt::print(stderr, " --{} {}", name, value);
            fmt::print(stderr, "\n");
        }
    }
    return success;
}

ExitStatus bench(const Arguments& arguments) {
    constexpr double degrees_per_frame = 0.02;
    Scene scene = load_scene_with(arguments.input, arguments.render);
    const detail::FrameRecipe recipe(scene, merge_settings(arguments.render, {{"strict", "false"}}));
    const Settings& settings = recipe.settings();
    const CameraRig start = recipe.starts(scene).front();
    Renderer renderer(make_renderer_options(settings));
    Frame frame;
    const auto draw = [&](int number) {
        recipe.draw(renderer, recipe.shot_in_series(scene, start, number, degrees_per_frame * number), frame);
    };
    draw(0);
    print_warnings(scene.source.warnings, settings);
    print_warnings(frame.warnings, settings);

    std::vector<double> times;
    for (int number = 1; number <= arguments.frames; ++number) {
        const auto before = std::chrono::steady_clock::now();
        draw(number);
        times.push_back(std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - before).count());
    }
    std::ranges::sort(times);
    if (recipe.options.detailed_stats) print_stats(frame.stats);
    print_json({{"median_ms", times[times.size() / 2]},
                {"min_ms", times.front()},
                {"max_ms", times.back()},
                {"frames", times.size()},
                {"threads", renderer.threads()},
                {"simd", to_string(renderer.simd())}});
    return success;
}

}  // namespace rastile::cli
