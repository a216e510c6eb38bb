#include "render/frame_drawer.hpp"

#include "base/fail.hpp"
#include "render/empty_frame.hpp"
#include "render/light/occlusion_pass.hpp"
#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

/// Bounds the backdrop's memory, however large the viewport.
constexpr double longest_backdrop_side = 2048;

/// The whole viewport, made smaller if it is too large.
Viewport backdrop_viewport(const ViewportTransform& viewport) {
    const glm::dvec2 full(2 * viewport.matrix()[0][0], -2 * viewport.matrix()[1][1]);
    const double scale = std::min(1.0, longest_backdrop_side / std::max(full.x, full.y));
    const glm::dvec2 size = glm::max(glm::round(full * scale), 1.0);
    return {0, 0, size.x, size.y};
}

/// A large picture's pixels are too small for the steps of an edge in a mirror to show.
int traced_samples_for(const PixelRect& viewport) {
    constexpr double large = 1.5e6;
    return static_cast<double>(viewport.width) * viewport.height > large ? 2 : max_samples;
}

void add_notes(const LightRig& rig, const ShadingContext& context, const CameraTransform& camera,
               std::vector<Warning>& notes) {
    const auto note = [&](const char* kind, std::string message) {
        notes.push_back({.kind = kind, .message = std::move(message), .file = {}});
    };
    if (rig.lacks_shadows)
        note("point-light-shadows",
             "point lights cast shadows only under an environment, such as --environment studio");
    if (context.is_under_sky && context.ambient)
        note("unused-ambient",
             "--ambient does nothing under an environment, which a glTF model brings with it; give "
             "--environment-intensity, or --environment none");
    if (context.traces && !context.draws->has_only_triangles && context.draws->transmits)
        note("untraced-lines", "with --trace, lines and points do not show behind glass or in mirrors");
    if (const double scale = camera.unit_length(); std::abs(scale - 1) > 1e-3)
        note(
            "camera-scale",
            fmt::format("the camera's axes are {:.4g} long, so its pose is not just a rotation and a position", scale));
}

}  // namespace

/// What the passes of one frame share. Each adds its result to `context`, for those after it.
struct FrameDrawer::Work {
    const Scene& scene;
    const Environment& environment;
    const RenderOptions& options;
    View view;
    PixelRect visible;  ///< `View::area`, in the image's pixels.
    ShadingContext context;
    Plan plan;
    Progress progress;
    Frame& frame;
};

void FrameDrawer::draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
                       const Destination& destination, Frame& frame) {
    const Pipeline pipeline = prepare_scene(scene, camera, viewport_in(destination.image, options), frame);
    Work work = prepare_frame(scene, pipeline, options, destination, frame);
    if (work.visible.empty()) return frame.warnings.push_back(explain_empty_frame(draws_, work.view));

    if (work.plan.shadow_maps > 0) draw_shadow_maps(work);
    if (work.plan.probes) prepare_probes(work);
    if (work.plan.sun_shadow) draw_sun_shadow(work);
    if (work.plan.ground_shadow) draw_ground_shadow(work);
    if (work.plan.backdrop) draw_backdrop(work);
    if (work.plan.occlusion) draw_occlusion(work);
    bin_picture(work);
    draw_picture(work, destination.image);
}

/// Starts the frame's record, and fits the camera's planes to the scene.
Pipeline FrameDrawer::prepare_scene(const Scene& scene, const Camera& camera, const Viewport& viewport, Frame& frame) {
    frame.stats = {};
    frame.warnings.clear();
    frame.notes.clear();
    const Stopwatch stopwatch(&frame.stats.prepare_ms);
    draws_.prepare(scene);
    frame.stats.primitives = draws_.primitive_count;
    return {with_fitted_planes(camera, draws_.box), viewport};
}

FrameDrawer::Work FrameDrawer::prepare_frame(const Scene& scene, const Pipeline& pipeline, const RenderOptions& options,
                                             const Destination& destination, Frame& frame) {
    const Stopwatch stopwatch(&frame.stats.prepare_ms);
    const PixelRect viewport = pipeline.viewport.pixels(), visible = visible_part(viewport, destination.image);
    const View view{.pipeline = pipeline,
                    .area = {visible.x - viewport.x, visible.y - viewport.y, visible.width, visible.height},
                    .samples = options.color ? options.samples : 1,
                    .cull = options.cull,
                    .point_size = options.point_size};
    reset_frame(options, destination, visible, frame);

    const Environment& environment = options.environment ? *options.environment : scene.environment;
    const ShadingContext context = make_context(scene, environment, view, options);
    add_notes(rig_, context, pipeline.camera, frame.notes);
    const Plan plan = make_plan(options, context.is_under_sky);
    return {.scene = scene,
            .environment = environment,
            .options = options,
            .view = view,
            .visible = visible,
            .context = context,
            .plan = plan,
            .progress = Progress(options.progress, plan.pass_count()),
            .frame = frame};
}

ShadingContext FrameDrawer::make_context(const Scene& scene, const Environment& environment, const View& view,
                                         const RenderOptions& options) {
    const bool is_under_sky = environment && options.shader.internals().needs.environment;
    rig_.place(scene, options, view.pipeline.camera, is_under_sky);
    sky_ = {.maps = environment.internals().get(),
            .turn = glm::mat3(
                multiply(glm::dmat4(options.environment_axes), rotation({0, 1, 0}, options.environment_rotation))),
            .intensity = options.environment_intensity};
    ShadingContext context{
        .simd = simd_,
        .draws = &draws_,
        .filter = options.filter,
        .rays = ViewRays(view.pipeline),
        .eye = view.pipeline.camera.invert({0, 0, 0}),
        .origin = {view.area.x, view.area.y},
        .lights = rig_.placed,
        .ambient = options.ambient ? std::optional(std::min(*options.ambient, brightest_light)) : std::nullopt,
        .surfaces_receive_shadows = options.shadows,
        .edges = options.edges,
        .environment = environment ? &sky_ : nullptr,
        .is_under_sky = is_under_sky,
        .room_up = glm::vec3(options.environment_axes[1]),
        .traces = is_under_sky && options.trace && options.color && !draws_.box.empty(),
        .most_traced_samples = traced_samples_for(view.pipeline.viewport.pixels()),
        .exposure = options.exposure == 0 ? 1 : static_cast<float>(power(2, options.exposure)),
        .maps_tones = options.tone_map == ToneMap::neutral,
        .background = linear_background(options),
        .shows_environment = options.environment_background && environment};
    if (!options.color) return context;
    if (options.environment_background && !environment) fail("the background cannot be the environment: there is none");
    if (options.ground && !draws_.box.empty())
        context.ground_height = static_cast<float>(-SceneExtent(scene).reach({0, -1, 0}) - context.eye.y);
    if (options.background_image) {
        picture_.show(options.background_image);
        picture_.cover(view.pipeline.viewport.pixels());
        context.picture = &picture_;
    }
    return context;
}

FrameDrawer::Plan FrameDrawer::make_plan(const RenderOptions& options, bool is_under_sky) const {
    const Needs& needs = options.shader.internals().needs;
    if (!options.color || draws_.box.empty() || !(needs.lighting || options.ground)) return {};
    const bool has_probes = is_under_sky && options.shadows && !options.quick_shadows;
    return {.shadow_maps = static_cast<int>(rig_.casters.size()),
            .probes = has_probes,
            .sun_shadow = has_probes ? sky_.maps->rays().sun.has_value() : is_under_sky && options.quick_shadows,
            .ground_shadow = options.ground && (is_under_sky || rig_.is_studio) && !options.quick_shadows,
            .backdrop = is_under_sky && draws_.transmits && !options.trace,
            .occlusion = options.ao};
}

void FrameDrawer::draw_shadow_maps(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    shadows_.resize(std::max(shadows_.size(), rig_.casters.size()));
    for (std::size_t i = 0; i < rig_.casters.size(); ++i) {
        const std::size_t light = rig_.casters[i];
        rig_.placed[light].shadow =
            &shadows_[i].draw(pass_, work.context, work.view, rig_.lights[light], work.progress);
    }
}

void FrameDrawer::prepare_probes(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    probes_.prepare(pass_, work.environment, rig_.lights, work.view, work.progress, work.context);
}

void FrameDrawer::draw_sun_shadow(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    SkyLight sun = work.plan.probes ? sky_.maps->rays().sun.value() : main_light(sky_.maps->lights());
    sun.direction = sky_.to_world(sun.direction);
    sun.flux *= sky_.intensity;
    work.context.sun_spread = sun.spread;
    sun_ = {.direction = sun.direction,
            .color = sun.flux * std::numbers::inv_pi_v<float>,
            .shadow = &sun_shadow_.draw(pass_, work.context, work.view, {.from = sun.direction}, work.progress)};
    work.context.sun = &sun_;
}

void FrameDrawer::draw_ground_shadow(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    work.context.ground_shadow = &ground_shadow_.draw(pass_, work.context, work.environment, sky_, rig_.lights,
                                                      work.scene, work.view, work.progress);
}

/// A crop's glass can show what lies outside it, so the crop does not bound this.
void FrameDrawer::draw_backdrop(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.tiles_ms);
    Pipeline pipeline = work.view.pipeline;
    pipeline.viewport = ViewportTransform(backdrop_viewport(pipeline.viewport));
    const PixelRect whole = pipeline.viewport.pixels();
    glass_.find(draws_, work.view, {whole.width, whole.height});
    const View view{.pipeline = pipeline,
                    .area = glass_.window,
                    .samples = work.view.samples,
                    .cull = work.view.cull,
                    .point_size = work.view.point_size,
                    .most_transmission = 0};
    if (view.area.empty()) return work.progress.begin_pass(1);

    ShadingContext context = work.context;
    context.rays = ViewRays(pipeline);
    context.origin = {view.area.x, view.area.y};
    context.maps_tones = false;
    // Glass is as transparent as its backdrop, and the resolve then adds the background. It must not count twice.
    if (context.background.a < 1) context.background = glm::vec4(0);
    BackgroundPicture picture = picture_;
    if (context.picture != nullptr) {
        picture.cover(whole);
        context.picture = &picture;
    }

    Buffer<glm::vec4>& texels = backdrop_.first_level({whole.width, whole.height}, view.area).texels;
    const ColorTarget target{.floats = &texels.front().r, .float_stride = std::ptrdiff_t{4} * view.area.width};
    pass_.bin(draws_, view, context.filter);
    work.progress.begin_pass(pass_.tile_count());
    pass_.for_each_tile(work.progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        if (glass_.includes(pixels)) return void(draw_color(context, work.options, target, worker, index, pixels));
        for (std::ptrdiff_t y = pixels.y; y < pixels.y + pixels.height; ++y)
            std::fill_n(&texels[y * view.area.width + pixels.x], pixels.width, glm::vec4(0));
    });
    backdrop_.reduce(glass_.coarsest_level);
    backdrop_.to_clip =
        multiply(pipeline.projection.matrix(), multiply(pipeline.camera.matrix(), translation(context.eye)));
    work.context.backdrop = &backdrop_;
}

void FrameDrawer::draw_occlusion(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.occlusion_ms);
    draw_occlusion_map(pass_, work.context, work.view, work.progress, occlusion_);
    work.context.occlusion = &occlusion_;
}

void FrameDrawer::bin_picture(const Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.binning_ms);
    pass_.start_stats(work.options.detailed_stats);
    pass_.bin(draws_, work.view, work.options.filter);
}

void FrameDrawer::draw_picture(Work& work, const ImageView& image) {
    const RenderOptions& options = work.options;
    Frame& frame = work.frame;
    const Stopwatch stopwatch(&frame.stats.tiles_ms);
    const DataTarget data(frame, work.view.pipeline, {work.visible.x, work.visible.y});
    const ColorTarget color = color_target(image, work.visible, frame.float_color);
    const bool wants_data = options.depth || options.normals || options.object_ids || options.triangle_ids;
    work.progress.begin_pass(pass_.tile_count());
    pass_.for_each_tile(work.progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        Tile* tile = options.color ? draw_color(work.context, options, color, worker, index, pixels) : nullptr;
        if (!wants_data) return;
        const bool serves_data = options.color && options.samples == 1 && !options.shader.internals().writes_alpha &&
                                 (tile == nullptr || tile->layers.empty());
        if (!serves_data) tile = pass_.draw_tile(worker, index, 1, Translucency::solid);
        worker.data_writer.write(work.context, tile, pixels, data);
        if (options.normals && tile != nullptr) worker.shader.write_normals(work.context, *tile, pixels, data);
    });
    pass_.add_stats(frame.stats);
    if (options.color ? frame.stats.fragments_shaded == 0 : !pass_.has_drawn())
        frame.warnings.push_back(explain_empty_frame(draws_, work.view));
}

Tile* FrameDrawer::draw_color(const ShadingContext& context, const RenderOptions& options, const ColorTarget& color,
                              Worker& worker, int index, const PixelRect& pixels) const {
    const ShaderProgram& program = options.shader.internals();
    Tile* tile = pass_.draw_tile(worker, index, options.samples,
                                 program.writes_alpha ? Translucency::ignored : Translucency::blend);
    const Stopwatch stopwatch(pass_.timer(worker.stats.shading_ms));
    worker.stats.fragments_shaded += worker.shader.shade(context, program, tile, pixels, color);
    return tile;
}

}  // namespace rastile::detail
