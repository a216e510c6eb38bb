#pragma once

#include "base/stopwatch.hpp"
#include "raster/bins.hpp"
#include "render/cluster_bounds.hpp"
#include "render/geometry_pass.hpp"
#include "render/progress.hpp"
#include "shading/tile_shader.hpp"

namespace rastile::detail {

/// How a tile treats translucent surfaces.
enum class Translucency {
    blend,           ///< For colour.
    solid,           ///< For data: the nearest surface counts, however faint.
    solid_if_dense,  ///< For occlusion: from an opacity of one half.
    stippled,        ///< For shadows: solid in a share of the texels, which the shadow filter averages.
    ignored          ///< For wireframes: everything is solid, even what is cut out.
};

/// What one thread owns.
struct Worker {
    explicit Worker(Simd simd) : geometry(simd), rasterizer(simd) {}

    GeometryPass geometry;
    TileRasterizer rasterizer;
    TileShader shader;
    Bins bins;
    TriangleStore binned, in_tile;
    std::vector<std::pair<std::uint32_t, const BinEntry*>> queue;
    std::vector<const SetupTriangle*> chosen;
    MissingTextures missing;
    FrameStats stats;
};

/// Finds what a view sees, a tile at a time. The picture, shadow maps and occlusion all come through here.
///
/// Binning sorts whole clusters into tiles by their boxes. A tile then takes its clusters front to back, and runs
/// the geometry stages only for those that are not yet hidden, while their data is in its cache. A cluster that
/// is large on the screen would be transformed by too many tiles, so binning does that once instead.
class VisibilityPass {
public:
    VisibilityPass(Simd simd, int threads);

    /// Refers to its arguments until the next call.
    void bin(const DrawList& draws, const View& view, Filter filter);
    int tile_count() const { return grid_.count(); }
    /// Calls `visit(worker, index, pixels)` for every tile, on all threads. Each is a step of `progress`.
    /// A tile that meets missing texels is visited again once they are loaded, so a visit must replace all that it
    /// wrote.
    void for_each_tile(Progress& progress, FunctionRef<void(Worker&, int, const PixelRect&)> visit);
    /// Rasterizes one tile, with at most the view's samples. Returns null if it is empty.
    Tile* draw_tile(Worker& worker, int index, int samples, Translucency translucency) const;

    /// The workers count from `start_stats` on.
    void start_stats(bool detailed);
    void add_stats(FrameStats& stats) const;
    double* timer(double& total_ms) const { return detailed_stats_ ? &total_ms : nullptr; }

private:
    Worker& this_worker() { return *workers_[worker_index()]; }
    std::span<const SetupTriangle> set_up(Worker& worker, std::uint32_t instance, const Cluster& cluster,
                                          const PixelBox& scissor, int samples, TriangleStore& store) const;
    void load_missing_textures();
    void bin_cluster(Worker& worker, const BoxProjector& projector, std::uint32_t instance,
                     const Cluster& cluster) const;
    void queue_entries(Worker& worker, int tile) const;
    void draw_entry(Worker& worker, const BinEntry& entry, Translucency translucency) const;

    Simd simd_;
    std::vector<std::unique_ptr<Worker>> workers_;
    bool detailed_stats_ = false;

    std::optional<View> view_;
    TileGrid grid_;
    std::vector<int> pending_tiles_;
    ShadingContext opacity_context_;
    std::vector<ViewedInstance> viewed_;
};

}  // namespace rastile::detail
