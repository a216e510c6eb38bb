#include "render/frame_drawer.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "render/empty_frame.hpp"
#include "render/light/occlusion_pass.hpp"
#include "scene/extent.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

/// Bounds the backdrop's memory, however large the viewport.
constexpr double longest_backdrop_side = 2048;

glm::vec4 linear_background(const RenderOptions& options) {
    const glm::vec4 background = glm::vec4(options.background) / 255.0F;
    return {srgb_to_linear(glm::vec3(background)), background.a};
}

/// Calls `visit` with each row's runs of pixels outside `inside`.
void for_each_run_around(const ImageView& image, const PixelRect& inside, FunctionRef<void(const PixelRect&)> visit) {
    if (inside == PixelRect{0, 0, image.width, image.height}) return;
    parallel_for(image.height, 32, [&](std::size_t row) {
        const int y = static_cast<int>(row), right = inside.x + inside.width;
        if (y < inside.y || y >= inside.y + inside.height) return visit({0, y, image.width, 1});
        visit({0, y, inside.x, 1});
        visit({right, y, image.width - right, 1});
    });
}

template <class T, std::size_t Channels>
void reset_data(DataImage<T>& data, bool wanted, const ImageView& image, const PixelRect& visible,
                const std::array<T, Channels>& nothing) {
    data.width = wanted ? image.width : 0;
    data.height = wanted ? image.height : 0;
    data.channels = Channels;
    resize_large(data.values, Channels * data.width * data.height);
    if (!wanted) return;
    for_each_run_around(image, visible, [&](const PixelRect& run) {
        T* next = data.values.data() + (std::size_t{1} * run.y * image.width + run.x) * Channels;
        for (int x = 0; x < run.width; ++x) next = std::ranges::copy(nothing, next).out;
    });
}

ColorTarget color_target(const ImageView& image, const PixelRect& visible, DataImage<float>& floats) {
    ColorTarget target{.float_stride = std::ptrdiff_t{4} * floats.width};
    const std::ptrdiff_t left = std::ptrdiff_t{4} * visible.x;
    if (image.pixels != nullptr)
        target.bytes = {image.pixels + visible.y * image.stride + left, visible.width, visible.height, image.stride};
    if (!floats.values.empty()) target.floats = floats.values.data() + visible.y * target.float_stride + left;
    return target;
}

}  // namespace

PixelRect visible_part(const PixelRect& viewport, const ImageView& image) {
    const int left = std::clamp(viewport.x, 0, image.width), top = std::clamp(viewport.y, 0, image.height);
    return {left, top, std::clamp(viewport.x + viewport.width, left, image.width) - left,
            std::clamp(viewport.y + viewport.height, top, image.height) - top};
}

void reset_frame(const RenderOptions& options, const Destination& destination, const PixelRect& visible, Frame& frame) {
    const ImageView& image = destination.image;
    const glm::vec4 background = linear_background(options), faded = background * background.a;
    reset_data(frame.depth, options.depth, image, visible, std::array{0.0F});
    reset_data(frame.normals, options.normals, image, visible, std::array{0.0F, 0.0F, 0.0F});
    reset_data(frame.object_ids, options.object_ids, image, visible, std::array{-1});
    reset_data(frame.triangle_ids, options.triangle_ids, image, visible, std::array{-1});
    reset_data(frame.float_color, options.color && options.float_color, image, visible,
               std::array{faded.r, faded.g, faded.b, background.a});
    if (!options.color || !destination.fills_outside) return;
    const std::uint32_t pixel = background_pixel({.background = background});
    for_each_run_around(image, visible, [&](const PixelRect& run) { fill_pixels(image, run, pixel); });
}

void FrameDrawer::draw(const Scene& scene, const Camera& camera, const RenderOptions& options,
                       const Destination& destination, Frame& frame) {
    FrameStats& stats = frame.stats = {};
    frame.warnings.clear();
    frame.notes.clear();
    Stopwatch phase(&stats.prepare_ms);
    draws_.prepare(scene);
    const Viewport whole{0, 0, static_cast<double>(destination.image.width),
                         static_cast<double>(destination.image.height)};
    const Pipeline pipeline(with_fitted_planes(camera, draws_.box), options.viewport.value_or(whole));
    const PixelRect viewport = pipeline.viewport.pixels(), visible = visible_part(viewport, destination.image);
    const PixelRect area{visible.x - viewport.x, visible.y - viewport.y, visible.width, visible.height};
    const View view{pipeline, area, options.color ? options.samples : 1, options.cull, options.point_size};
    reset_frame(options, destination, visible, frame);

    const Environment& environment = options.environment ? *options.environment : scene.environment;
    ShadingContext context = make_context(scene, environment, view, options);
    if (rig_.lacks_shadows)
        frame.notes.push_back({"point-light-shadows",
                               "point lights cast shadows only under an environment, such as --environment studio",
                               {}});
    if (const double scale = pipeline.camera.unit_length(); std::abs(scale - 1) > 1e-3)
        frame.notes.push_back(
            {"camera-scale",
             fmt::format("the camera's axes are {:.4g} long, so its pose is not just a rotation and a position", scale),
             {}});
    stats.primitives = draws_.primitive_count;
    if (visible.empty()) return frame.warnings.push_back(explain_empty_frame(draws_, view));

    const Plan plan = make_plan(options, environment);
    Progress progress(options.progress, plan.pass_count());
    phase.switch_to(&stats.shadows_ms);
    shadows_.resize(std::max<std::size_t>(shadows_.size(), plan.shadow_maps));
    for (int i = 0; i < plan.shadow_maps; ++i) {
        const std::size_t light = rig_.casters[i];
        rig_.placed[light].shadow = &shadows_[i].draw(pass_, context, view, rig_.lights[light], progress);
    }
    if (plan.sky_shadows) sky_shadows_.draw(pass_, context, environment, progress, sky_);
    if (plan.ground_shadow)
        context.ground_shadow = &ground_shadow_.draw(pass_, context, environment, scene, view, progress);

    phase.switch_to(&stats.tiles_ms);
    if (plan.backdrop) draw_backdrop(context, view, options, progress);
    if (plan.backdrop) context.backdrop = &backdrop_;
    phase.switch_to(&stats.occlusion_ms);
    if (plan.occlusion) draw_occlusion_map(pass_, context, view, progress, occlusion_);
    if (plan.occlusion) context.occlusion = &occlusion_;

    phase.switch_to(&stats.binning_ms);
    pass_.start_stats(options.detailed_stats);
    pass_.bin(draws_, view, options.filter);
    phase.switch_to(&stats.tiles_ms);
    const DataTarget data(frame, pipeline, {visible.x, visible.y});
    const bool wants_data = options.depth || options.normals || options.object_ids || options.triangle_ids;
    draw_tiles(context, options, color_target(destination.image, visible, frame.float_color),
               wants_data ? &data : nullptr, progress);
    pass_.add_stats(stats);
    if (options.color ? stats.fragments_shaded == 0 : !pass_.has_drawn())
        frame.warnings.push_back(explain_empty_frame(draws_, view));
}

ShadingContext FrameDrawer::make_context(const Scene& scene, const Environment& environment, const View& view,
                                         const RenderOptions& options) {
    const ShaderProgram& program = options.shader.internals();
    rig_.place(scene, options, view.pipeline.camera, environment && program.needs.environment);
    sky_ = {environment.internals().get(),
            {cos_degrees(options.environment_rotation), sin_degrees(options.environment_rotation)},
            options.environment_intensity};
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
        .exposure = options.exposure == 0 ? 1 : static_cast<float>(power(2, options.exposure)),
        .maps_tones = options.tone_map == ToneMap::neutral,
        .background = linear_background(options),
        .shows_environment = options.environment_background && environment};
    if (!options.color) return context;
    if (options.environment_background && !environment) fail("the background cannot be the environment: there is none");
    if (options.ground && !draws_.box.empty())
        context.ground_height = static_cast<float>(-reach(scene, {0, -1, 0}) - context.eye.y);
    if (options.background_image) {
        place_picture(options.background_image, view.pipeline.viewport.pixels());
        context.picture = &picture_;
    }
    return context;
}

void FrameDrawer::place_picture(const std::shared_ptr<const Image>& image, const PixelRect& viewport) {
    if (image != pictured_) {
        picture_.texture = Texture(*image);
        picture_.texture.internals()->load_all();
        pictured_ = image;
    }
    const glm::dvec2 size(image->width, image->height), pixels(viewport.width, viewport.height);
    const glm::dvec2 step = glm::dvec2(1, -1) / size * std::min(size.x / pixels.x, size.y / pixels.y);
    picture_.step = step;
    picture_.first = 0.5 - step * (pixels - 1.0) / 2.0;
    picture_.fits = size == pixels;
}

FrameDrawer::Plan FrameDrawer::make_plan(const RenderOptions& options, const Environment& environment) const {
    const Needs& needs = options.shader.internals().needs;
    if (!options.color || draws_.box.empty() || !(needs.lighting || options.ground)) return {};
    const bool has_sky = environment && needs.environment;
    return {static_cast<int>(rig_.casters.size()), has_sky && options.shadows, has_sky && options.ground, options.ao,
            has_sky && draws_.transmits};
}

/// It spans the whole viewport even for a crop, whose glass can show what lies outside it.
void FrameDrawer::draw_backdrop(ShadingContext context, const View& view, const RenderOptions& options,
                                Progress& progress) {
    const glm::dmat4& to_screen = view.pipeline.viewport.matrix();
    const glm::dvec2 full(2 * to_screen[0][0], -2 * to_screen[1][1]);
    const glm::dvec2 size =
        glm::max(glm::round(full * std::min(1.0, longest_backdrop_side / std::max(full.x, full.y))), 1.0);
    Pipeline pipeline = view.pipeline;
    pipeline.viewport = ViewportTransform({0, 0, size.x, size.y});
    const PixelRect area = pipeline.viewport.pixels();

    context.rays = ViewRays(pipeline);
    context.origin = {0, 0};
    context.maps_tones = false;
    if (context.picture != nullptr) place_picture(options.background_image, area);
    backdrop_.levels.resize(std::max<std::size_t>(backdrop_.levels.size(), 1));
    DataImage<float>& image = backdrop_.levels.front();
    reset_data(image, true, {nullptr, area.width, area.height}, area, std::array<float, 4>{});
    pass_.bin(draws_, {pipeline, area, view.samples, view.cull, view.point_size, false, 0}, options.filter);
    draw_tiles(context, options, color_target({}, area, image), nullptr, progress);
    if (context.picture != nullptr) place_picture(options.background_image, view.pipeline.viewport.pixels());

    backdrop_.reduce();
    backdrop_.to_clip =
        multiply(pipeline.projection.matrix(), multiply(pipeline.camera.matrix(), translation(context.eye)));
}

void FrameDrawer::draw_tiles(const ShadingContext& context, const RenderOptions& options, const ColorTarget& color,
                             const DataTarget* data, Progress& progress) {
    const ShaderProgram& program = options.shader.internals();
    const Translucency translucency = program.writes_alpha ? Translucency::ignored : Translucency::blend;
    progress.begin_pass(pass_.tile_count());
    pass_.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        Tile* tile = nullptr;
        bool serves_data = false;
        if (options.color) {
            tile = pass_.draw_tile(worker, index, options.samples, translucency);
            serves_data = options.samples == 1 && !program.writes_alpha && (tile == nullptr || tile->layers.empty());
            const Stopwatch stopwatch(pass_.timer(worker.stats.shading_ms));
            worker.stats.fragments_shaded += worker.shader.shade(context, program, tile, pixels, color);
        }
        if (data == nullptr) return;
        if (!serves_data) tile = pass_.draw_tile(worker, index, 1, Translucency::solid);
        worker.data_writer.write(context, tile, pixels, *data);
        if (options.normals && tile != nullptr) worker.shader.write_normals(context, *tile, pixels, *data);
    });
}

}  // namespace rastile::detail
