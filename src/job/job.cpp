#include "rastile/job.hpp"

#include <cmath>
#include <future>
#include <list>
#include <set>

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "base/standard_floats.hpp"
#include "base/stopwatch.hpp"
#include "job/focus.hpp"
#include "job/frame_recipe.hpp"
#include "job/job_outputs.hpp"
#include "job/own_picture.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"
#include "platform/process.hpp"
#include "rastile/limits.hpp"
#include "rastile/write.hpp"

namespace rastile {

using namespace detail;

namespace {

int frame_count(double seconds, double frames_per_second) {
    // The keys' times are floats, which must not add a frame to a whole number of them.
    const double frames = std::max(std::ceil(seconds * frames_per_second * (1 - 1e-6)), 1.0);
    if (frames > limits::frames) fail("the animation is past the limit of {} frames", limits::frames);
    return static_cast<int>(frames);
}

/// The default name of chair.obj's picture becomes chair.obj.png, if chair.png may be its lost texture.
Job with_safe_name(Job job, const Scene& scene, JobResult& result) {
    if (!job.output.empty() || job.input == "-" || read_settings(result.settings).is_on("no-color")) return job;
    const fs::path picture =
        JobOutputs(job, result.settings, 1, series_of(result.settings, scene.source.variants).front()).paths(0).front();
    const auto is_picture = [&](const fs::path& input) { return is_same_file(input, picture); };
    if (!is_likely_own_picture(picture, job.input, [&] { return scene; }) ||
        std::ranges::any_of(scene.source.files, is_picture))
        return job;
    job.stem = job.input.filename();
    result.notes.push_back(
        {"kept-picture", "it may be the model's own, so it is kept; --texture would draw with it", picture.string()});
    return job;
}

/// Where unknown names are only notes, the whole model is framed in place of a part that it lacks.
Job with_usable_focus(Job job, Scene& scene, const JobControl& control, JobResult& result) {
    if (!result.settings.contains("focus")) return job;
    try {
        focused(scene, result.settings.at("focus"));
    } catch (const Error& error) {
        if (!control.notes_unknown_names) fail("{}: {}", job.input.string(), error.what());
        result.notes.push_back({"unknown-name", error.what(), job.input.string()});
        for (Settings* settings : {&job.settings, &scene.source.settings}) settings->erase("focus");
    }
    return job;
}

/// Draws and writes all of a job's series: for each variant and view, every frame.
class JobRun {
public:
    JobRun(const Job& job, const Scene& scene, Renderer& renderer, const JobControl& control, JobResult& result)
        : renderer_(renderer),
          control_(control),
          result_(result),
          recipe_(scene, without_edits(job.settings)),
          encoders_(renderer.threads()) {
        const auto animation = naming(job.input.string(), [&] { return recipe_.played_animation(scene); });
        const double rate = read_settings(result.settings).number("fps").value_or(1);
        const int frames = animation ? frame_count(scene.animations[*animation].seconds, rate) : 1;
        std::vector<fs::path> inputs = files_read_by(result.settings);
        inputs.insert(inputs.end(), scene.source.files.begin(), scene.source.files.end());
        const std::vector<SeriesName> series = series_of(result.settings, scene.source.variants);
        std::set<fs::path> taken;
        for (const SeriesName& name : series) {
            const JobOutputs& outputs = outputs_.emplace_back(job, result.settings, frames, name);
            outputs.check_marks(series.front().variant != series.back().variant,
                                series.front().view != series.back().view);
            outputs.check_against(inputs);
            for (const fs::path& path : outputs.paths(outputs.frames - 1)) {
                if (!taken.insert(path).second) fail("{}: two outputs have this name", path.string());
            }
        }
        total_ = static_cast<int>(series.size()) * outputs_.front().frames;
        recipe_.options.progress = job.progress;
        outputs_.front().adapt(recipe_.options);
    }

    void draw(std::vector<Scene>& variants) {
        const std::vector<CameraRig> rigs = recipe_.starts(variants.front());
        const Viewport viewport = viewport_of(recipe_.options);
        for (const CameraRig& rig : rigs) {
            Settings& camera = result_.camera_settings.emplace_back(settings_of(rig.camera, viewport));
            if (is_stood_up(variants.front(), result_.settings)) camera["up-axis"] = "z";
        }
        auto outputs = outputs_.begin();
        for (Scene& scene : variants) {
            for (const CameraRig& rig : rigs) draw_series(scene, rig, *outputs++);
        }
        writing_.get();
        if (control_.progress) control_.progress(total_, total_);
    }

private:
    void draw_series(Scene& scene, const CameraRig& start, JobOutputs& outputs) {
        const bool has_pixels = !outputs.is_svg || outputs.paths(0).size() > 1;
        for (int number = 0; number < outputs.frames; ++number, ++done_) {
            const double degrees = result_.settings.contains("turntable") ? 360.0 * number / outputs.frames : 0;
            const Shot shot = recipe_.shot_in_series(scene, start, number, degrees);
            Frame& frame = frames_[done_ % 2];
            if (has_pixels) recipe_.draw(renderer_, shot, frame);
            record(frame);
            write(outputs, number, frame, outputs.is_svg ? encode_svg(scene, shot.camera, shot.options) : "");
        }
    }

    void record(const Frame& frame) {
        for (const Warning& warning : frame.warnings) add_warning(result_.warnings, warning);
        if (done_ == 0) result_.notes.insert(result_.notes.end(), frame.notes.begin(), frame.notes.end());
        result_.stats = frame.stats;
    }

    /// Each frame is encoded and written while the next is drawn.
    void write(JobOutputs& outputs, int number, const Frame& frame, std::string svg) {
        if (writing_.valid()) writing_.get();
        if (control_.progress) control_.progress(done_, total_);
        const bool overlaps = platform::has_cheap_threads && done_ + 1 < total_;
        writing_ = std::async(overlaps ? std::launch::async | std::launch::deferred : std::launch::deferred,
                              [this, &outputs, number, &frame, text = std::move(svg)] {
                                  encoders_.run([&] { outputs.write(number, frame, text, control_.take_file); });
                              });
        std::ranges::copy(outputs.paths(number), std::back_inserter(result_.outputs));
    }

    Renderer& renderer_;
    const JobControl& control_;
    JobResult& result_;
    FrameRecipe recipe_;
    std::list<JobOutputs> outputs_;
    int done_ = 0, total_ = 0;
    std::array<Frame, 2> frames_;
    ThreadPool encoders_;
    std::future<void> writing_;  // last, so that it ends before what it uses
};

}  // namespace

JobResult detail::run_controlled_job(const Job& job, Renderer* renderer, const JobControl& control) {
    const StandardFloats floats;
    JobResult result;
    Stopwatch total(&result.total_ms), loading(&result.load_ms);
    // Wrong flags and names are caught before a long load.
    check_settings(job.settings);
    JobOutputs(job, job.settings).check_marks(false, read_views(read_settings(job.settings)).size() > 1);
    std::vector<Scene> variants = load_variants_with(job.input, job.settings, control.notes_unknown_names);
    Scene& scene = variants.front();
    for (const std::string_view name : control.ignored_scene_settings) scene.source.settings.erase(std::string(name));
    // A picture that is asked for by name outweighs a scene file's wish for none.
    if (!job.output.empty()) scene.source.settings.erase("no-color");
    loading.switch_to(nullptr);
    result.warnings = scene.source.warnings;
    result.notes = scene.source.notes;
    result.settings = merge_settings(scene.source.settings, job.settings);

    std::optional<Renderer> own;
    if (renderer == nullptr) renderer = &own.emplace(make_renderer_options(result.settings));
    const Job usable = with_safe_name(with_usable_focus(job, scene, control, result), scene, result);
    JobRun(usable, scene, *renderer, control, result).draw(variants);
    total.switch_to(nullptr);
    return result;
}

JobResult run_job(const Job& job, Renderer* renderer, const std::function<void(int, int)>& progress) {
    return run_controlled_job(job, renderer, {.progress = progress});
}

}  // namespace rastile
