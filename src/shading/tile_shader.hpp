#pragma once

#include "rastile/renderer.hpp"
#include "shaders/built_in.hpp"
#include "shading/data_writer.hpp"
#include "shading/fragment_collector.hpp"
#include "shading/programs/program_runner.hpp"
#include "shading/resolve.hpp"
#include "transport/trace/traced_shader.hpp"

namespace rastile::detail {

/// Where colour goes. Pixel (0, 0) is the rasterizer's.
struct ColorTarget {
    ImageView bytes{};        ///< It may have no pixels.
    float* floats = nullptr;  ///< If given: linear, premultiplied RGBA.
    std::ptrdiff_t float_stride = 0;
};

/// One thread's means to turn a rasterized tile into pixels.
class TileShader {
public:
    /// With no tile, `pixels` get only the background. Returns the number of fragments shaded.
    std::size_t shade(const ShadingContext& context, Tile* tile, const PixelRect& pixels, const ColorTarget& target);

    /// Normals and barycentrics, from a tile of one sample a pixel.
    void write_vectors(const ViewContext& view, Tile& tile, const PixelRect& pixels, const DataTarget& target);

    // See `ProgramRunner`.
    void begin_alpha() { runner().begin_draw(); }
    void apply_alpha(const ShadingContext& context, const ShaderProgram& program, const Tile& tile, Hits& hits) {
        runner().apply_alpha(context, program, tile, hits, batch_);
    }
    void forget_vertices() {
        if (runner_) runner_->forget_vertices();
    }

private:
    ProgramRunner& runner();
    void shade_with(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                    const FragmentList& fragments);
    void shade_fragments(const ShadingContext& context, const Tile& tile, const FragmentList& fragments);
    void resolve(const ShadingContext& context, const PixelRect& pixels, const ColorTarget& target);

    const ShaderProgram unlit_ = unlit_shader();
    FragmentCollector collector_;
    FragmentBatch batch_;
    TileColor color_;
    std::unique_ptr<WideSums> wide_;
    std::unique_ptr<TracedShader> traced_;
    std::unique_ptr<ProgramRunner> runner_;
    std::unique_ptr<SourceTriangles> sources_;
};

/// The bytes of a pixel that nothing covers.
std::uint32_t background_pixel(const glm::vec4& background, bool is_levels);
void fill_pixels(const ImageView& target, const PixelRect& pixels, std::uint32_t value);

}  // namespace rastile::detail
