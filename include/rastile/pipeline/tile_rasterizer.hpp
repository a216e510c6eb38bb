#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <span>

#include "rastile/image.hpp"
#include "rastile/pipeline/batch.hpp"
#include "rastile/simd.hpp"

namespace rastile {
namespace detail {
struct DrawCall;
struct Tile;
}  // namespace detail

enum class Cull { none, back, front };

/// Finds the nearest triangle at each sample of one tile, with a z-buffer.
///
/// Pixel (i, j) is sampled at (i + 0.5, j + 0.5), or at the standard multisample positions. Edges are exact and
/// follow the top-left rule. Of two equal depths, a front face beats a back face, and otherwise the earlier
/// triangle wins. The front is counter-clockwise as seen on the screen.
class RASTILE_API TileRasterizer {
public:
    static constexpr int tile_size = 64;

    explicit TileRasterizer(Simd simd = Simd::automatic);
    TileRasterizer(TileRasterizer&& other) noexcept;
    TileRasterizer& operator=(TileRasterizer&& other) noexcept;
    ~TileRasterizer();

    /// Starts an empty tile of at most `tile_size` pixels a side, at x and y from 0 to 32,000. `samples` is 1, 4 or 8.
    void begin(const PixelRect& pixels, int samples = 1);
    /// Triangles are numbered from 0 in the order drawn. Those with an outcode are skipped: clip them first.
    void draw(const ScreenBatch& vertices, std::span<const glm::uvec3> triangles, Cull cull = Cull::none);

    /// The nearest triangle, or −1, and its depth. Throws if the sample is not in the tile.
    int triangle_at(int x, int y, int sample = 0) const;
    float depth_at(int x, int y, int sample = 0) const;

    /// For the renderer, which sets triangles up itself. Returns whether the tile now refers to any of them.
    bool draw(const detail::DrawCall& call);
    detail::Tile& internals() { return *tile_; }

private:
    std::unique_ptr<detail::Tile> tile_;
};

}  // namespace rastile
