#include "rastile/job.hpp"

#include <cmath>
#include <future>

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "base/standard_floats.hpp"
#include "base/stopwatch.hpp"
#include "job/job_outputs.hpp"
#include "job/own_picture.hpp"
#include "job/setting_readers.hpp"
#include "rastile/limits.hpp"
#include "rastile/write.hpp"

namespace rastile {

using namespace detail;

namespace {

/// The animation that the frames run through, if any. A turntable plays only one that is asked for by name.
std::optional<std::size_t> played_animation(const Scene& scene, const SettingValues& values) {
    if (!values.has("fps") || (values.has("turntable") && !values.has("animation"))) return std::nullopt;
    return chosen_animation(scene, values);
}

int frame_count(double seconds, double frames_per_second) {
    // The keys' times are floats, which must not add a frame to a whole number of them.
    const double frames = std::max(std::ceil(seconds * frames_per_second * (1 - 1e-6)), 1.0);
    if (frames > limits::frames) fail("the animation is past the limit of {} frames", limits::frames);
    return static_cast<int>(frames);
}

/// The default name of chair.obj's picture becomes chair.obj.png, if chair.png may be its lost texture.
Job with_safe_name(Job job, const Scene& scene, JobResult& result) {
    if (!job.output.empty() || job.input == "-" || read_settings(result.settings).is_on("no-color")) return job;
    const fs::path picture = JobOutputs(job, result.settings).paths(0).front();
    const auto is_picture = [&](const fs::path& input) { return is_same_file(input, picture); };
    if (!is_likely_own_picture(picture, job.input, [&] { return scene; }) ||
        std::ranges::any_of(scene.source.files, is_picture))
        return job;
    job.stem = job.input.filename();
    result.notes.push_back(
        {"kept-picture", "it may be the model's own, so it is kept; --texture would draw with it", picture.string()});
    return job;
}

void render_frames(Scene& scene, const Job& job, Renderer& renderer, const JobControl& control, JobResult& result) {
    const std::function<void(int, int)>& progress = control.progress;
    const SettingValues values = read_settings(result.settings);
    const std::optional<std::size_t> animation =
        naming(job.input.string(), [&] { return played_animation(scene, values); });
    JobOutputs outputs(
        job, result.settings,
        animation ? frame_count(scene.animations[*animation].seconds, values.number("fps").value_or(1)) : 1);
    std::vector<fs::path> inputs = files_read_by(result.settings);
    inputs.insert(inputs.end(), scene.source.files.begin(), scene.source.files.end());
    outputs.check_against(inputs);

    CameraRig rig = make_camera(scene, result.settings);
    RenderOptions options = make_render_options(result.settings);
    options.progress = job.progress;
    outputs.adapt(options);
    const bool is_strict = values.is_on("strict"), has_pixels = !outputs.is_svg || outputs.paths(0).size() > 1;

    // Each frame is encoded and written while the next is drawn.
    std::array<Frame, 2> frames;
    ThreadPool encoders(renderer.threads());
    std::future<void> writing;
    for (int number = 0; number < outputs.frames; ++number) {
        Frame& frame = frames[number % 2];
        if (animation) scene.pose(*animation, number / outputs.frames_per_second);
        if (animation && values.has("camera")) rig = make_camera(scene, result.settings);
        const Camera camera = rig.turned(values.has("turntable") ? 360.0 * number / outputs.frames : 0);
        if (has_pixels) renderer.render(scene, camera, options, frame);
        if (is_strict) fail_on_warnings(frame.warnings);
        for (const Warning& warning : frame.warnings) add_warning(result.warnings, warning);
        if (number == 0) result.notes.insert(result.notes.end(), frame.notes.begin(), frame.notes.end());
        result.stats = frame.stats;
        std::string svg = outputs.is_svg ? encode_svg(scene, camera, options) : "";

        if (writing.valid()) writing.get();
        if (progress) progress(number, outputs.frames);
        const bool is_last = number + 1 == outputs.frames;
        writing = std::async(is_last ? std::launch::deferred : std::launch::async | std::launch::deferred,
                             [&, number, drawn = &frame, text = std::move(svg)] {
                                 encoders.run([&] { outputs.write(number, *drawn, text, control.on_written); });
                             });
        std::ranges::copy(outputs.paths(number), std::back_inserter(result.outputs));
    }
    writing.get();
    if (progress) progress(outputs.frames, outputs.frames);
}

}  // namespace

JobResult detail::run_controlled_job(const Job& job, Renderer* renderer, const JobControl& control) {
    const StandardFloats floats;
    JobResult result;
    Stopwatch total(&result.total_ms), loading(&result.load_ms);
    // Wrong flags and names are caught before a long load.
    check_settings(job.settings);
    JobOutputs::check_names(job);
    Scene scene = load_scene_with(job.input, job.settings);
    for (const std::string_view name : control.ignored_scene_settings) scene.source.settings.erase(std::string(name));
    // A picture that is asked for by name outweighs a scene file's wish for none.
    if (!job.output.empty()) scene.source.settings.erase("no-color");
    loading.switch_to(nullptr);
    result.warnings = scene.source.warnings;
    result.notes = scene.source.notes;
    result.settings = merge_settings(scene.source.settings, job.settings);

    std::optional<Renderer> own;
    render_frames(scene, with_safe_name(job, scene, result),
                  renderer != nullptr ? *renderer : own.emplace(make_renderer_options(result.settings)), control,
                  result);
    total.switch_to(nullptr);
    return result;
}

JobResult run_job(const Job& job, Renderer* renderer, const std::function<void(int, int)>& progress) {
    return run_controlled_job(job, renderer, {.progress = progress});
}

}  // namespace rastile
