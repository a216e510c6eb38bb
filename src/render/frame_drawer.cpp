#include "render/frame_drawer.hpp"

#include "base/fail.hpp"
#include "render/empty_frame.hpp"
#include "render/frame_notes.hpp"
#include "render/light/occlusion_pass.hpp"
#include "render/refinement.hpp"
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
int traced_samples_for(const PixelRect& viewport, int refine) {
    constexpr double large = 1.5e6;
    const bool is_large = refine == 1 && static_cast<double>(viewport.width) * viewport.height > large;
    return is_large ? 2 : Refinement::at(refine).most_traced;
}

}  // namespace

/// What the passes of one frame share. Each adds its result to `context`, for those after it.
struct FrameDrawer::Work {
    const Scene& scene;
    Environment environment;
    const RenderOptions& options;
    View view;
    PixelRect visible;  ///< `View::area`, in the image's pixels.
    ShadingContext context;
    LightingPlan plan;
    Progress progress;
    Frame& frame;
    std::size_t lamps_shadowed = 0;
};

void FrameDrawer::draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
                       const Destination& destination, Frame& frame) {
    const Pipeline pipeline = prepare_scene(scene, camera, options, viewport_in(destination.image, options), frame);
    Work work = prepare_frame(scene, pipeline, options, destination, frame);
    if (work.visible.empty()) return frame.warnings.push_back(explain_empty_frame(draws_, work.view));

    for (const Pass pass : passes_) (this->*pass)(work);
    bin_picture(work);
    draw_picture(work, destination.image);
}

/// Starts the frame's record, and fits the camera's planes to the scene.
Pipeline FrameDrawer::prepare_scene(const Scene& scene, const Camera& camera, const RenderOptions& options,
                                    const Viewport& viewport, Frame& frame) {
    frame.stats = {};
    frame.warnings.clear();
    frame.notes.clear();
    const Stopwatch stopwatch(&frame.stats.prepare_ms);
    draws_.prepare(scene, options);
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

    const LightingPlan plan = plan_lighting(options, {.has_environment = static_cast<bool>(scene.environment),
                                                      .has_lamps = !scene.lights.empty(),
                                                      .is_empty = draws_.box.empty(),
                                                      .transmits = draws_.transmits,
                                                      .shaders = draws_.shaders});
    rig_.place(scene, options, plan, pipeline.camera);
    frame.notes = notes_on_frame(options, plan, rig_, draws_, pipeline.camera);
    const Environment environment = environment_for(options, scene);
    const glm::dvec3 eye = pipeline.camera.invert({0, 0, 0});
    const ShadingContext context{.view = {.simd = simd_,
                                          .draws = &draws_,
                                          .filter = options.filter,
                                          .rays = ViewRays(pipeline),
                                          .eye = eye,
                                          .origin = {view.area.x, view.area.y},
                                          .keeps_levels = options.srgb_levels},
                                 .lighting = make_lighting(scene, environment, options, plan, eye),
                                 .output = make_output(options, environment, viewport)};
    list_passes(plan);
    return {.scene = scene,
            .environment = environment,
            .options = options,
            .view = view,
            .visible = visible,
            .context = context,
            .plan = plan,
            .progress = Progress(options.progress, static_cast<int>(passes_.size()) + 1),
            .frame = frame};
}

Lighting FrameDrawer::make_lighting(const Scene& scene, const Environment& environment, const RenderOptions& options,
                                    const LightingPlan& plan, const glm::dvec3& eye) {
    const Upright upright{options.z_up};
    const glm::dmat4 axes = multiply(glm::dmat4(options.environment_axes), upright.to_world());
    sky_ = {.maps = environment.internals().get(),
            .turn = glm::mat3(multiply(axes, rotation({0, 1, 0}, options.environment_rotation))),
            .intensity = options.environment_intensity};
    Lighting lighting{
        .lights = rig_.placed,
        .ambient = options.ambient ? std::optional(std::min(*options.ambient, brightest_light)) : std::nullopt,
        .environment = environment ? &sky_ : nullptr,
        .is_under_sky = plan.source == LightSource::environment,
        .room_up = glm::vec3(axes[1]),
        .upright = upright,
        .surfaces_receive_shadows = plan.lamp_shadows == LampShadows::everywhere,
        .traces = plan.reflections == Reflections::traced,
        .refine = options.refine};
    if (plan.ground != Ground::none)
        lighting.ground_height = static_cast<float>(-SceneExtent(scene).reach(-upright.up()) - upright(eye).y);
    return lighting;
}

Output FrameDrawer::make_output(const RenderOptions& options, const Environment& environment,
                                const PixelRect& viewport) {
    if (!options.color) return {};
    if (options.environment_background && !environment) fail("the background cannot be the environment: there is none");
    if (options.background_image) {
        picture_.show(options.background_image);
        picture_.cover(viewport);
    }
    return {.exposure = options.exposure == 0 ? 1 : static_cast<float>(power(2, options.exposure)),
            .maps_tones = options.tone_map == ToneMap::neutral,
            .edges = options.edges,
            .most_traced_samples = traced_samples_for(viewport, options.refine),
            .background = linear_background(options),
            .shows_environment = options.environment_background,
            .picture = options.background_image ? &picture_ : nullptr};
}

void FrameDrawer::list_passes(const LightingPlan& plan) {
    const bool has_probes = plan.sky_shadows == SkyShadows::probes;
    passes_.clear();
    if (has_probes) passes_.push_back(&FrameDrawer::prepare_probes);
    passes_.insert(passes_.end(), rig_.casters.size(), &FrameDrawer::draw_next_lamp_shadow);
    if (plan.sky_shadows == SkyShadows::main_light || (has_probes && sky_.maps->rays().sun))
        passes_.push_back(&FrameDrawer::draw_sun_shadow);
    if (plan.has_stand_in_lamp) passes_.push_back(&FrameDrawer::place_stand_in_lamp);
    if (plan.ground == Ground::soft_shadow) passes_.push_back(&FrameDrawer::draw_ground_shadow);
    if (plan.reflections == Reflections::backdrop) passes_.push_back(&FrameDrawer::draw_backdrop);
    if (plan.ambient_occlusion) passes_.push_back(&FrameDrawer::draw_occlusion);
}

void FrameDrawer::draw_next_lamp_shadow(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    shadows_.resize(std::max(shadows_.size(), rig_.casters.size()));
    const std::size_t caster = work.lamps_shadowed++, light = rig_.casters[caster];
    rig_.placed[light].shadow =
        &shadows_[caster].draw(pass_, work.context, work.view, rig_.lights[light], work.progress, shadow_scratch_);
}

void FrameDrawer::prepare_probes(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    probes_.prepare(work.environment, rig_.lights, work.view, work.progress, work.context);
    if (probes_.is_shut_in_the_dark()) work.frame.notes.push_back(note_on_darkness());
}

PlacedLight FrameDrawer::place_sky_light(Work& work, const SkyLight& light, ShadowPass* shadow) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    PlacedLight placed{.direction = sky_.to_world(light.direction),
                       .color = light.flux * sky_.intensity * std::numbers::inv_pi_v<float>,
                       .spread = light.spread};
    if (shadow != nullptr)
        placed.shadow =
            &shadow->draw(pass_, work.context, work.view, {.from = placed.direction}, work.progress, shadow_scratch_);
    return placed;
}

void FrameDrawer::draw_sun_shadow(Work& work) {
    const bool is_sun = work.plan.sky_shadows == SkyShadows::probes;
    sun_ =
        place_sky_light(work, is_sun ? sky_.maps->rays().sun.value() : main_light(sky_.maps->lights()), &sun_shadow_);
    work.context.lighting.sun = &sun_;
}

void FrameDrawer::place_stand_in_lamp(Work& work) {
    const bool needs_map = work.plan.sky_shadows == SkyShadows::probes;
    if (!needs_map) work.progress.begin_pass(1);
    stand_in_lamp_ =
        work.plan.sky_shadows == SkyShadows::main_light
            ? sun_
            : place_sky_light(work, main_light(sky_.maps->lights()), needs_map ? &stand_in_shadow_ : nullptr);
    work.context.lighting.stand_in_lamp = &stand_in_lamp_;
}

void FrameDrawer::draw_ground_shadow(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.shadows_ms);
    work.context.lighting.ground_shadow = &ground_shadow_.draw(pass_, work.context, work.environment, sky_, rig_.lights,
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
    context.view.rays = ViewRays(pipeline);
    context.view.origin = {view.area.x, view.area.y};
    context.output.maps_tones = false;
    // Glass is as transparent as its backdrop, and the resolve then adds the background. It must not count twice.
    if (context.output.background.a < 1) context.output.background = glm::vec4(0);
    BackgroundPicture picture = picture_;
    if (context.output.picture != nullptr) {
        picture.cover(whole);
        context.output.picture = &picture;
    }

    Buffer<glm::vec4>& texels = backdrop_.first_level({whole.width, whole.height}, view.area).texels;
    const ColorTarget target{.floats = &texels.front().r, .float_stride = std::ptrdiff_t{4} * view.area.width};
    pass_.bin(context, view);
    work.progress.begin_pass(pass_.tile_count());
    pass_.for_each_tile(work.progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        if (glass_.includes(pixels)) return void(draw_color(context, work.options, target, worker, index, pixels));
        for (std::ptrdiff_t y = pixels.y; y < pixels.y + pixels.height; ++y)
            std::fill_n(&texels[y * view.area.width + pixels.x], pixels.width, glm::vec4(0));
    });
    backdrop_.reduce(glass_.coarsest_level);
    backdrop_.to_clip =
        multiply(pipeline.projection.matrix(), multiply(pipeline.camera.matrix(), translation(context.view.eye)));
    work.context.lighting.backdrop = &backdrop_;
}

void FrameDrawer::draw_occlusion(Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.occlusion_ms);
    draw_occlusion_map(pass_, work.context, work.view, work.progress, occlusion_);
    work.context.lighting.occlusion = &occlusion_;
}

void FrameDrawer::bin_picture(const Work& work) {
    const Stopwatch stopwatch(&work.frame.stats.binning_ms);
    pass_.start_stats(work.options.detailed_stats);
    pass_.bin(work.context, work.view);
}

void FrameDrawer::draw_picture(Work& work, const ImageView& image) {
    const RenderOptions& options = work.options;
    Frame& frame = work.frame;
    const Stopwatch stopwatch(&frame.stats.tiles_ms);
    const DataTarget data(frame, work.view.pipeline, {work.visible.x, work.visible.y});
    const ColorTarget color = color_target(image, work.visible, frame.float_color);
    work.progress.begin_pass(pass_.tile_count());
    pass_.for_each_tile(work.progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        Tile* tile = options.color ? draw_color(work.context, options, color, worker, index, pixels) : nullptr;
        if (!wants_data(options)) return;
        const bool serves_data = options.color && options.samples == 1 &&
                                 !draws_.shaders.any(ShaderUse::writes_alpha) &&
                                 (tile == nullptr || tile->layers.empty());
        if (!serves_data) tile = pass_.draw_tile(worker, index, 1, Translucency::solid);
        worker.data_writer.write(work.context.view, tile, pixels, data);
        if ((options.normals || options.barycentrics) && tile != nullptr)
            worker.shader.write_vectors(work.context.view, *tile, pixels, data);
    });
    pass_.add_stats(frame.stats);
    if (pass_.has_strayed()) frame.warnings.push_back(warning_on_reach());
    if (options.color ? frame.stats.fragments_shaded == 0 : !pass_.has_drawn())
        frame.warnings.push_back(explain_empty_frame(draws_, work.view));
}

Tile* FrameDrawer::draw_color(const ShadingContext& context, const RenderOptions& options, const ColorTarget& color,
                              Worker& worker, int index, const PixelRect& pixels) const {
    Tile* tile = pass_.draw_tile(worker, index, options.samples, Translucency::blend);
    const Stopwatch stopwatch(pass_.timer(worker.stats.shading_ms));
    worker.stats.fragments_shaded += worker.shader.shade(context, tile, pixels, color);
    return tile;
}

}  // namespace rastile::detail
