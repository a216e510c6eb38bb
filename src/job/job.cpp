#include "rastile/job.hpp"

#include <future>

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "base/standard_floats.hpp"
#include "base/stopwatch.hpp"
#include "job/job_outputs.hpp"
#include "rastile/write.hpp"

namespace rastile {

using namespace detail;

namespace {

void render_frames(const Scene& scene, const JobOutputs& outputs, Renderer& renderer,
                   const std::function<void(int, int)>& progress, JobResult& result) {
    const CameraRig rig = make_camera(scene, result.settings);
    const RenderOptions options = make_render_options(result.settings);
    const bool is_strict = make_load_options(result.settings).strict.value_or(false);
    const bool has_pixels = !outputs.is_svg || outputs.paths(0).size() > 1;

    // Each frame is encoded and written while the next is drawn.
    std::array<Frame, 2> frames;
    ThreadPool encoders(renderer.threads());
    std::future<void> writing;
    for (int number = 0; number < outputs.frames; ++number) {
        Frame& frame = frames[number % 2];
        const Camera camera = rig.turned(360.0 * number / outputs.frames);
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
                                 encoders.run([&] { outputs.write(number, *drawn, text); });
                             });
        std::ranges::copy(outputs.paths(number), std::back_inserter(result.outputs));
    }
    writing.get();
    if (progress) progress(outputs.frames, outputs.frames);
}

}  // namespace

JobResult detail::run_job_without(std::span<const std::string_view> scene_settings, const Job& job, Renderer* renderer,
                                  const std::function<void(int, int)>& progress) {
    const StandardFloats floats;
    JobResult result;
    Stopwatch total(&result.total_ms), loading(&result.load_ms);
    // Wrong flags and names are caught before a long load.
    check_settings(job.settings);
    JobOutputs::check_names(job);
    Scene scene = load_scene(job.input, make_load_options(job.settings));
    for (const std::string_view name : scene_settings) scene.source.settings.erase(std::string(name));
    loading.switch_to(nullptr);
    result.warnings = scene.source.warnings;
    result.notes = scene.source.notes;
    // So many files are Blender's that only `info` brings this up.
    std::erase_if(result.notes, [](const Warning& note) { return note.kind == "linear-colors"; });
    result.settings = merge_settings(scene.source.settings, job.settings);

    const JobOutputs outputs(job, result.settings);
    outputs.check_against(scene.source.files);
    std::optional<Renderer> own;
    render_frames(scene, outputs, renderer != nullptr ? *renderer : own.emplace(make_renderer_options(result.settings)),
                  progress, result);
    total.switch_to(nullptr);
    return result;
}

JobResult run_job(const Job& job, Renderer* renderer, const std::function<void(int, int)>& progress) {
    return run_job_without({}, job, renderer, progress);
}

}  // namespace rastile
