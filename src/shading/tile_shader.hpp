#pragma once

#include "rastile/renderer.hpp"
#include "shaders/built_in.hpp"
#include "shading/fragment_collector.hpp"
#include "shading/resolve.hpp"

namespace rastile::detail {

/// One thread's means to turn a rasterized tile into pixels.
class TileShader {
public:
    /// Shades `tile` into `target`, whose pixel (0, 0) is the rasterizer's. With no tile, `pixels` get only the
    /// background. Returns the number of fragments shaded.
    std::size_t shade(const ShadingContext& context, const ShaderProgram& program, Tile* tile, const PixelRect& pixels,
                      const ImageView& target);

    /// Writes whichever data images `frame` has, from a tile of one sample a pixel. `corner` is where the
    /// rasterizer's pixel (0, 0) lies in them.
    void write_data(const ShadingContext& context, const Pipeline& pipeline, Tile& tile, const glm::ivec2& corner,
                    Frame& frame);

private:
    void shade_fragments(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                         const FragmentList& fragments);
    void resolve(const ShadingContext& context, const PixelRect& pixels);

    const ShaderProgram unlit_ = unlit_shader();
    FragmentCollector collector_;
    FragmentBatch batch_;
    TileColor color_;
};

/// The bytes of a pixel that nothing covers.
std::uint32_t background_pixel(const ShadingContext& context);
void fill_pixels(const ImageView& target, const PixelRect& pixels, std::uint32_t value);

}  // namespace rastile::detail
