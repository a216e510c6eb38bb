#include "rastile/renderer.hpp"

#include <atomic>
#include <map>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "base/standard_floats.hpp"
#include "render/empty_frame.hpp"
#include "render/light_rig.hpp"
#include "render/occlusion_pass.hpp"
#include "render/shadow_pass.hpp"
#include "scene/extent.hpp"
#include "simd/dispatch.hpp"

namespace rastile {

using namespace detail;

namespace {

/// The scene with `hook` applied to each of its meshes, once.
Scene posed(const Scene& scene, const std::function<glm::vec3(const Vertex&)>& hook) {
    const auto move = [&](std::span<MeshVertex> vertices, const glm::dvec3& origin) {
        for (MeshVertex& vertex : vertices) {
            // Only the change is added, which keeps the precision of a mesh far from the origin.
            const glm::vec3 before = origin + glm::dvec3(vertex.position),
                            after = hook({before, vertex.unpack_normal(), vertex.uv});
            vertex.position = origin == glm::dvec3(0) ? after : vertex.position + (after - before);
        }
    };
    Scene result{scene.instances, scene.lights};
    std::map<const ClusteredMesh*, Mesh> moved;
    for (Instance& instance : result.instances) {
        const ClusteredMesh* key = &instance.mesh.internals();
        const auto move_cluster = [&](const Cluster& cluster, MeshVertex* vertices) {
            move({vertices, cluster.vertex_count}, key->origin);
        };
        if (!moved.contains(key)) moved.emplace(key, Mesh(move_vertices(instance.mesh, move_cluster)));
        instance.mesh = moved.at(key);
    }
    return result;
}

PixelRect visible_part(const PixelRect& viewport, const ImageView& image) {
    const int left = std::clamp(viewport.x, 0, image.width), top = std::clamp(viewport.y, 0, image.height);
    return {left, top, std::clamp(viewport.x + viewport.width, left, image.width) - left,
            std::clamp(viewport.y + viewport.height, top, image.height) - top};
}

template <class T>
void reset_data(DataImage<T>& data, bool wanted, const ImageView& image, int channels, T nothing) {
    data.width = wanted ? image.width : 0;
    data.height = wanted ? image.height : 0;
    data.channels = channels;
    const std::size_t row = std::size_t{1} * data.width * channels;
    resize_large(data.values, row * data.height);
    parallel_for(data.height, 32, [&](std::size_t y) { std::fill_n(&data.values[y * row], row, nothing); });
}

void reset_frame(Frame& frame, const RenderOptions& options, const ImageView& image) {
    frame.stats = {};
    frame.warnings.clear();
    reset_data(frame.depth, options.depth, image, 1, 0.0F);
    reset_data(frame.normals, options.normals, image, 3, 0.0F);
    reset_data(frame.object_ids, options.object_ids, image, 1, -1);
    reset_data(frame.triangle_ids, options.triangle_ids, image, 1, -1);
}

void fill_around(const ImageView& image, const PixelRect& inside, std::uint32_t background) {
    if (inside == PixelRect{0, 0, image.width, image.height}) return;
    parallel_for(image.height, 32, [&](std::size_t row) {
        const int y = static_cast<int>(row), right = inside.x + inside.width;
        if (y < inside.y || y >= inside.y + inside.height)
            return fill_pixels(image, {0, y, image.width, 1}, background);
        fill_pixels(image, {0, y, inside.x, 1}, background);
        fill_pixels(image, {right, y, image.width - right, 1}, background);
    });
}

}  // namespace

class Renderer::Implementation {
public:
    explicit Implementation(const RendererOptions& options)
        : simd(resolve_simd(options.simd)), pool(options.threads), pass_(simd, pool.size()) {}

    /// Held for a whole frame. A second one, from a callback or another thread, would wreck the first.
    class Turn {
    public:
        explicit Turn(Implementation& renderer) : is_drawing_(renderer.is_drawing_) {
            if (is_drawing_.exchange(true)) fail("this Renderer is already drawing a frame; use another one");
        }
        Turn(const Turn&) = delete;
        Turn& operator=(const Turn&) = delete;
        ~Turn() { is_drawing_ = false; }

    private:
        std::atomic<bool>& is_drawing_;
        StandardFloats floats_;
    };

    void render(const Scene& scene, const Camera& camera, const RenderOptions& options, const ImageView& target,
                bool fills_outside, Frame& frame) {
        SamplePattern::standard(options.samples);
        if (options.ambient && !(*options.ambient >= 0 && std::isfinite(*options.ambient)))
            fail("ambient must be 0 or more");
        pool.run([&] {
            const auto& hook = options.shader.internals().vertex_hook;
            hook ? draw_frame(posed(scene, hook), camera, options, target, fills_outside, frame)
                 : draw_frame(scene, camera, options, target, fills_outside, frame);
        });
    }

    const Simd simd;
    ThreadPool pool;

private:
    /// The whole frame. `GeometryPass::run` shows the stages that each cluster takes on the way.
    void draw_frame(const Scene& scene, const Camera& camera, const RenderOptions& options, const ImageView& target,
                    bool fills_outside, Frame& frame) {
        FrameStats& stats = frame.stats;
        reset_frame(frame, options, target);
        Stopwatch phase(&stats.prepare_ms);
        draws_.prepare(scene);
        const Viewport whole{0, 0, static_cast<double>(target.width), static_cast<double>(target.height)};
        const Pipeline pipeline(with_fitted_planes(camera, draws_.box), options.viewport.value_or(whole));
        const PixelRect viewport = pipeline.viewport.pixels(), visible = visible_part(viewport, target);
        const View view{pipeline,
                        {visible.x - viewport.x, visible.y - viewport.y, visible.width, visible.height},
                        options.samples,
                        options.cull,
                        options.point_size};
        rig_.place(scene, options, pipeline.camera);
        ShadingContext context = make_context(scene, view, options);
        if (fills_outside) fill_around(target, visible, background_pixel(context));

        if (!visible.empty()) {
            const bool is_lit = !draws_.box.empty() && (options.shader.internals().needs.lighting || options.ground);
            const int shadow_passes = is_lit ? static_cast<int>(rig_.casters.size()) : 0;
            Progress progress(options.progress, shadow_passes + (is_lit && options.ao ? 2 : 1));
            phase.switch_to(&stats.shadows_ms);
            if (is_lit) draw_shadows(context, view, progress);
            phase.switch_to(&stats.occlusion_ms);
            if (is_lit && options.ao) {
                draw_occlusion_map(pass_, context, view, progress, occlusion_);
                context.occlusion = &occlusion_;
            }
            phase.switch_to(&stats.binning_ms);
            pass_.start_stats(options.detailed_stats);
            pass_.bin(draws_, view, options.filter);
            phase.switch_to(&stats.tiles_ms);
            draw_tiles(context, pipeline, options, target, visible, progress, frame);
            pass_.add_stats(stats);
        }
        stats.primitives = draws_.primitive_count;
        if (stats.fragments_shaded == 0) frame.warnings.push_back(explain_empty_frame(draws_, view));
    }

    ShadingContext make_context(const Scene& scene, const View& view, const RenderOptions& options) const {
        const glm::vec4 background = glm::vec4(options.background) / 255.0F;
        ShadingContext context{
            .simd = simd,
            .draws = &draws_,
            .filter = options.filter,
            .rays = ViewRays(view.pipeline),
            .eye = view.pipeline.camera.invert({0, 0, 0}),
            .origin = {view.area.x, view.area.y},
            .lights = rig_.placed,
            .ambient = options.ambient ? std::optional(std::min(*options.ambient, brightest_light)) : std::nullopt,
            .surfaces_receive_shadows = options.shadows,
            .edges = options.edges,
            .background = {srgb_to_linear(glm::vec3(background)), background.a}};
        if (options.ground && !draws_.box.empty())
            context.ground_height = static_cast<float>(-reach(scene, {0, -1, 0}) - context.eye.y);
        return context;
    }

    void draw_shadows(const ShadingContext& context, const View& view, Progress& progress) {
        shadows_.resize(std::max(shadows_.size(), rig_.casters.size()));
        for (std::size_t i = 0; i < rig_.casters.size(); ++i) {
            const std::size_t light = rig_.casters[i];
            rig_.placed[light].shadow = &shadows_[i].draw(pass_, context, view, rig_.lights[light], progress);
        }
    }

    void draw_tiles(const ShadingContext& context, const Pipeline& pipeline, const RenderOptions& options,
                    const ImageView& target, const PixelRect& visible, Progress& progress, Frame& frame) {
        const ImageView area{target.pixels + visible.y * target.stride + std::ptrdiff_t{4} * visible.x, visible.width,
                             visible.height, target.stride};
        const bool wants_data = options.depth || options.normals || options.object_ids || options.triangle_ids;
        const ShaderProgram& program = options.shader.internals();
        const Translucency translucency = program.writes_alpha ? Translucency::ignored : Translucency::blend;
        progress.begin_pass(pass_.tile_count());
        pass_.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
            Tile* tile = pass_.draw_tile(worker, index, options.samples, translucency);
            const bool serves_data =
                options.samples == 1 && !program.writes_alpha && (tile == nullptr || tile->layers.empty());
            {
                const Stopwatch stopwatch(pass_.timer(worker.stats.shading_ms));
                worker.stats.fragments_shaded += worker.shader.shade(context, program, tile, pixels, area);
            }
            if (wants_data && !serves_data) tile = pass_.draw_tile(worker, index, 1, Translucency::solid);
            if (wants_data && tile != nullptr && tile->missing.empty())
                worker.shader.write_data(context, pipeline, *tile, {visible.x, visible.y}, frame);
        });
    }

    std::atomic<bool> is_drawing_ = false;
    VisibilityPass pass_;
    DrawList draws_;
    LightRig rig_;
    std::vector<ShadowPass> shadows_;  // one for each light that casts
    OcclusionMap occlusion_;
};

Renderer::Renderer(const RendererOptions& options) : implementation_(std::make_unique<Implementation>(options)) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Frame Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options) {
    Frame frame;
    render(scene, camera, options, frame);
    return frame;
}

void Renderer::render(const Scene& scene, const Camera& camera, const RenderOptions& options, Frame& frame) {
    const Implementation::Turn turn(*implementation_);
    check_image_size(options.width, options.height, "the image size");
    resize_large(frame.color.pixels, std::size_t{4} * options.width * options.height);
    frame.color.width = options.width;
    frame.color.height = options.height;
    implementation_->render(scene, camera, options, frame.color.view(), true, frame);
}

Frame Renderer::render_into(const ImageView& target, const Scene& scene, const Camera& camera,
                            const RenderOptions& options) {
    const Implementation::Turn turn(*implementation_);
    check_image_size(target.width, target.height, "the target");
    if (target.pixels == nullptr || std::abs(target.stride) < std::ptrdiff_t{4} * target.width)
        fail("the target needs pixels, and a stride of at least 4 bytes for each");
    Frame frame;
    implementation_->render(scene, camera, options, target, false, frame);
    return frame;
}

int Renderer::threads() const { return implementation_->pool.size(); }
Simd Renderer::simd() const { return implementation_->simd; }

}  // namespace rastile
