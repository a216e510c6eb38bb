// What one thread knows about the tile that it is drawing. It stays in that core's cache from clear to resolve.
#pragma once

#include <optional>
#include <tuple>

#include "raster/triangle_setup.hpp"

namespace rastile::detail {

inline constexpr int tile_size = TileRasterizer::tile_size;
inline constexpr int tile_bits = 6;
inline constexpr int tile_pixels = tile_size * tile_size;
static_assert(1 << tile_bits == tile_size);

/// A sample's offset in the tile is (sample × `tile_size` + y) × `tile_size` + x.
constexpr int sample_offset(int x, int y, int sample) { return sample * tile_pixels + y * tile_size + x; }

inline constexpr float empty_depth = -1;
inline constexpr std::int32_t no_triangle = -1;

/// What a tile's triangle IDs refer to.
struct TileTriangle {
    const SetupTriangle* setup;
    alignas(8) std::int32_t draw;  ///< The same for triangles that are shaded alike: one part of one instance.
    std::uint32_t instance;

    /// Breaks a tie in depth, so that the order of drawing cannot show.
    bool precedes(const TileTriangle& other) const {
        return std::tuple(setup->is_back_facing(), instance, setup->primitive) <
               std::tuple(other.setup->is_back_facing(), other.instance, other.setup->primitive);
    }
};

/// Where the tile's triangles come from, from one ID on.
struct TileCluster {
    std::int32_t first_id;
    const Cluster* cluster;
};

/// Covered samples that wait for their opacity and depth tests.
struct Hits {
    static constexpr int flush_count = 256;
    /// A kernel checks for `flush_count` after at most a strip of a tile.
    static constexpr int capacity = flush_count + (tile_size + 1) * max_lanes;

    int count = 0;
    alignas(64) std::array<std::int32_t, capacity> offset, id;
    alignas(64) std::array<float, capacity> depth, opacity;
};

/// A translucent surface at one sample.
struct Layer {
    std::int32_t link;  ///< The sample's offset, until `LayerLists` makes it the layer behind this one.
    std::int32_t id;
    float depth, opacity;
};

/// Triangles of one draw.
struct DrawCall {
    std::span<const SetupTriangle* const> triangles;
    std::int32_t draw = 0;
    std::uint32_t instance = 0;
    const Cluster* cluster = nullptr;
    /// Fills in `Hits::opacity`. Without it, the triangles are solid.
    std::optional<FunctionRef<void(Hits&)>> measure_opacity{};
    /// Keeps partly opaque samples as layers. Otherwise any opacity above 0 counts as solid.
    bool blends = false;
};

/// Textures that lacked texels. What was drawn with them must be drawn again, once they are loaded.
using MissingTextures = std::vector<const MipChain*>;

struct Tile {
    /// A vector may reach one row below a box, and past its right side.
    static constexpr int buffer_size = max_samples * tile_pixels + tile_size + max_lanes;

    Simd simd = Simd::automatic;
    PixelBox box;
    const SamplePattern* pattern = nullptr;
    alignas(64) std::array<float, buffer_size> depth;  ///< Reversed: larger is nearer.
    alignas(64) std::array<std::int32_t, buffer_size> id;
    Buffer<TileTriangle> triangles;
    Buffer<TileCluster> clusters;
    Buffer<Layer> layers;
    Hits hits;
    mutable MissingTextures missing;

    /// For triangles that the tile set up itself.
    Arena<SetupTriangle> own_triangles;
    std::uint32_t own_count = 0;

    /// Whether triangle `a` at `depth_a` is in front of triangle `b` at `depth_b`.
    bool is_in_front(float depth_a, std::int32_t a, float depth_b, std::int32_t b) const {
        return depth_a > depth_b || (depth_a == depth_b && triangles[a].precedes(triangles[b]));
    }
};

void clear_samples(Tile& tile);
/// Returns whether any sample took one of the triangles, which are already at the end of `tile.triangles`.
bool rasterize(Tile& tile, const DrawCall& call);
/// Whether every sample in `box` is already nearer than `depth`.
bool is_hidden(const Tile& tile, const PixelBox& box, float depth);

}  // namespace rastile::detail
