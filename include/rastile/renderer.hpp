#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "rastile/camera.hpp"
#include "rastile/pipeline/tile_rasterizer.hpp"
#include "rastile/pipeline/viewport_transform.hpp"
#include "rastile/scene.hpp"
#include "rastile/shader.hpp"

namespace rastile {

/// How `pbr` brings bright light within white.
enum class ToneMap {
    neutral,  ///< Under an environment, Khronos's PBR Neutral.
    none
};

struct RenderOptions {
    int width = 1280, height = 720;
    int samples = 4;  ///< 1, 4 or 8.
    /// sRGB with straight alpha. An alpha of 0 is transparent.
    glm::u8vec4 background{0x4a, 0x50, 0x5a, 0xff};
    std::optional<Viewport> viewport{};  ///< If absent, the whole image.
    Cull cull = Cull::none;

    Shader shader{};
    std::optional<std::vector<Light>> lights{};  ///< Replaces the scene's lights.
    std::optional<float> ambient{};              ///< If absent, a level that suits the shader.
    Filter filter = Filter::trilinear;
    bool shadows = false;  ///< From directional and spot lights. Under an environment, also from it and point lights.
    bool ao = false;       ///< Ambient occlusion.
    bool ground = false;   ///< A floor under the scene that shows only its shadow.
    bool edges = false;    ///< The polygons' edges, over the surface.

    // Data to put in the frame beside its colour.
    bool depth = false, normals = false, object_ids = false, triangle_ids = false;
    /// Also times the stages inside tiles, which costs a few percent.
    bool detailed_stats = false;

    /// Gets the share done, from 0 to 1, on any of the renderer's threads but one call at a time.
    /// Returning false makes `render` throw `Cancelled`, and leaves the picture unfinished.
    std::function<bool(double)> progress{};

    bool color = true;         ///< Without it, the frame has only data, and nothing is shaded.
    bool float_color = false;  ///< Also fills in `Frame::float_color`.
    float point_size = 2;      ///< In pixels, from 1 to 64.

    /// Replaces the scene's. Under one, `pbr` follows glTF's material model, and there are no studio lights.
    std::optional<Environment> environment{};
    float environment_rotation = 0;  ///< Degrees about its top, counter-clockwise from above.
    float environment_intensity = 1;
    float exposure = 0;  ///< In stops, for `pbr` and the environment behind it.
    ToneMap tone_map = ToneMap::neutral;

    // These replace `background` inside the viewport.
    bool environment_background = false;
    /// Scaled to cover the viewport. A renderer keeps what it has prepared from it, so new pixels need a new pointer.
    std::shared_ptr<const Image> background_image{};

    /// Follows rays from the rasterized surfaces, for `pbr`'s reflections, glass and bounced light. It implies
    /// `shadows` and, if there is no environment, the studio.
    bool trace = false;
    /// A rotation that turns the environment further, after `environment_rotation`.
    glm::dmat3 environment_axes{1};
    /// For scenes that move: `shadows`, but an environment and the ground have only the hard one of its main light.
    bool quick_shadows = false;

    bool barycentrics = false;  ///< More data for the frame.
    /// Treats sRGB levels as if they were light, as fixed-function OpenGL did. The colours of materials, vertices,
    /// textures, lamps and the background are filtered, shaded, blended and resolved as they are stored. An
    /// environment's light stays linear, so it looks too dark.
    bool srgb_levels = false;

    bool z_up = false;  ///< The environment's top, the ground and the default lights follow +Z instead of +Y.
    /// From 1 to 4. Spends more rays and samples, for cleaner glass, highlights and bounced light. Data is the same.
    int refine = 1;
};

/// Times are for information, and differ from run to run.
struct FrameStats {
    // Wall time of each phase, in milliseconds.
    double prepare_ms = 0, shadows_ms = 0, occlusion_ms = 0, binning_ms = 0, tiles_ms = 0;
    // With `detailed_stats`: the time inside tiles, summed over threads.
    double geometry_ms = 0, raster_ms = 0, shading_ms = 0;

    std::size_t primitives = 0;       ///< In the scene.
    std::size_t clusters_binned = 0;  ///< Pairs of a tile and a cluster of up to 128 primitives, or a hidden group.
    std::size_t clusters_hidden = 0;  ///< Of those, skipped because nearer surfaces cover them.
    std::size_t triangles_clipped = 0;
    std::size_t triangles_rasterized = 0;  ///< Counted once for each tile.
    std::size_t fragments_shaded = 0;
};

/// Data images are empty unless asked for. They are sampled at pixel centres and never blended: the nearest
/// surface that is not wholly transparent counts.
struct Frame {
    Image color;
    DataImage<float> depth;                ///< Distance along the view axis; 0 where nothing is drawn.
    DataImage<float> normals;              ///< Unit shading normals in world space; 0 where there is no surface.
    DataImage<std::int32_t> object_ids;    ///< See `Instance::id`; −1 where nothing is drawn.
    DataImage<std::int32_t> triangle_ids;  ///< Position in the mesh's data; −1 where there is no triangle.
    FrameStats stats;
    std::vector<Warning> warnings;   ///< If nothing was drawn: why.
    std::vector<Warning> notes{};    ///< Advice.
    DataImage<float> float_color{};  ///< Linear RGBA, with colour premultiplied by alpha.
    /// The weights of the triangle's three corners, in the order that the mesh gave them; 0 where there is none.
    DataImage<float> barycentrics{};
};

struct RendererOptions {
    int threads = 0;  ///< 0, or more than there are cores, uses every core.
    Simd simd = Simd::automatic;
};

/// Owns threads and working memory, which it reuses from frame to frame. It draws one frame at a time; use one
/// renderer for each thread that renders. The result does not depend on `RendererOptions`.
class RASTILE_API Renderer {
public:
    explicit Renderer(const RendererOptions& options = {});
    Renderer(Renderer&& other) noexcept;
    Renderer& operator=(Renderer&& other) noexcept;
    ~Renderer();

    /// Pixels outside the viewport get the background. Throws `Error` if an argument is unusable.
    Frame render(const Scene& scene, const Camera& camera, const RenderOptions& options = {});
    /// The same, reusing the memory of an earlier frame.
    void render(const Scene& scene, const Camera& camera, const RenderOptions& options, Frame& frame);
    /// Draws into the caller's pixels, whose size replaces that in `options`. Pixels outside the viewport are left
    /// alone, so several viewports can share an image. The result has everything but `color`.
    Frame render_into(const ImageView& target, const Scene& scene, const Camera& camera,
                      const RenderOptions& options = {});

    int threads() const;
    Simd simd() const;

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace rastile
