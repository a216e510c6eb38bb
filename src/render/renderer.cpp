#include "rastile/renderer.hpp"

#include <atomic>
#include <map>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "render/lens_distortion.hpp"
#include "render/refined_drawer.hpp"
#include "render/refinement.hpp"
#include "scene/distortion.hpp"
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
    Scene result{.instances = scene.instances, .lights = scene.lights, .environment = scene.environment};
    std::map<const ClusteredMesh*, Mesh> moved;
    for (Instance& instance : result.instances) {
        const ClusteredMesh* key = &instance.mesh.internals();
        const auto move_cluster = [&](std::size_t /*index*/, const Cluster& cluster, MeshVertex* vertices) {
            move({vertices, cluster.vertex_count}, key->origin);
        };
        if (!moved.contains(key)) moved.emplace(key, Mesh(move_vertices(instance.mesh, move_cluster)));
        instance.mesh = moved.at(key);
    }
    return result;
}

void check_options(const RenderOptions& options) {
    SamplePattern::standard(options.samples);
    if (options.ambient && !(*options.ambient >= 0 && std::isfinite(*options.ambient)))
        fail("ambient must be 0 or more");
    const auto check = [](const char* name, float value, float least, float most) {
        if (!(value >= least && value <= most)) fail("the {} must be from {} to {}, not {}", name, least, most, value);
    };
    check("point size", options.point_size, 1, 64);
    check("refinement", static_cast<float>(options.refine), 1, Refinement::most);
    check("exposure", options.exposure, -30, 30);
    check("environment's intensity", options.environment_intensity, 0, 1e6F);
    check("environment's rotation", options.environment_rotation, -1e6F, 1e6F);
    const glm::dmat4 axes(options.environment_axes), product = multiply(axes, glm::transpose(axes));
    for (int axis = 0; axis < 3; ++axis) {
        if (!(glm::length(product[axis] - glm::dmat4(1)[axis]) < 1e-4))
            fail("the environment's axes must be a rotation");
    }
}

}  // namespace

class Renderer::Implementation {
public:
    explicit Implementation(const RendererOptions& options)
        : simd(resolve_simd(options.simd)), pool(options.threads), drawer_(simd, pool.size()) {}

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

    void render(const Scene& scene, const Camera& camera, const RenderOptions& options, const Destination& destination,
                Frame& frame) {
        check_options(options);
        const auto draw = [&](const Scene& drawn) {
            is_pinhole(camera.distortion) ? refined_.draw(drawer_, drawn, camera, options, destination, frame)
                                          : distorted_.draw(drawer_, drawn, camera, options, destination, frame);
        };
        const auto& hook = options.shader.internals().vertex_hook;
        pool.run([&] { hook ? draw(posed(scene, hook)) : draw(scene); });
    }

    const Simd simd;
    ThreadPool pool;

private:
    std::atomic<bool> is_drawing_ = false;
    FrameDrawer drawer_;
    RefinedDrawer refined_;
    DistortedDrawer distorted_;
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
    frame.color.width = options.color ? options.width : 0;
    frame.color.height = options.color ? options.height : 0;
    resize_large(frame.color.pixels, std::size_t{4} * frame.color.width * frame.color.height);
    const ImageView image = options.color ? frame.color.view() : ImageView{nullptr, options.width, options.height};
    implementation_->render(scene, camera, options, {.image = image, .fills_outside = true}, frame);
}

Frame Renderer::render_into(const ImageView& target, const Scene& scene, const Camera& camera,
                            const RenderOptions& options) {
    const Implementation::Turn turn(*implementation_);
    check_image_size(target.width, target.height, "the target");
    if (target.pixels == nullptr || std::abs(target.stride) < std::ptrdiff_t{4} * target.width)
        fail("the target needs pixels, and a stride of at least 4 bytes for each");
    Frame frame;
    implementation_->render(scene, camera, options, {.image = target, .fills_outside = false}, frame);
    return frame;
}

int Renderer::threads() const { return implementation_->pool.size(); }
Simd Renderer::simd() const { return implementation_->simd; }

}  // namespace rastile
