#pragma once

#include "base/stopwatch.hpp"
#include "raster/bins.hpp"
#include "render/branch_bounds.hpp"
#include "render/geometry_pass.hpp"
#include "render/progress.hpp"
#include "shading/data_writer.hpp"
#include "shading/tile_shader.hpp"

namespace rastile::detail {

/// How a tile treats translucent surfaces.
enum class Translucency {
    blend,           ///< For colour. A wireframe is solid, even where it is cut out.
    solid,           ///< For data: the nearest surface counts, however faint.
    solid_if_dense,  ///< For occlusion: from `View::least_opacity` on.
    stippled         ///< For shadows: solid in a share of the texels, which the shadow filter averages.
};

inline bool is_cluster(const Branch& branch) { return branch.node.height == 0 && branch.tree->instance != nullptr; }
inline const Cluster& cluster_of(const Branch& branch) {
    return branch.tree->instance->mesh->clusters[branch.node.index];
}

/// What one thread owns.
struct Worker {
    explicit Worker(Simd simd) : geometry(simd), rasterizer(simd) {}

    GeometryPass geometry;
    TileRasterizer rasterizer;
    TileShader shader;
    DataWriter data_writer;
    Bins bins;
    TriangleStore binned, in_tile;
    Arena<ViewedTree> binned_trees, trees_in_tile;
    std::vector<Branch> unopened;
    std::vector<std::pair<std::uint32_t, const BinEntry*>> queue;
    Arena<BinEntry> queued;
    std::vector<const SetupTriangle*> chosen;
    MissingTextures missing;
    FrameStats stats;
    bool has_drawn = false;
};

/// Finds what a view sees, a tile at a time. The picture, shadow maps and occlusion all come through here.
///
/// The scene is a tree of boxes over instances, each of which is a tree over its clusters. Binning opens the
/// branches that are large on the screen, and sorts the rest into tiles by their boxes. A tile then opens its
/// branches front to back, unless they are hidden by then, so the work follows what is seen. It runs the geometry
/// stages for a cluster while the data is in its cache. A cluster that is large on the screen would be transformed
/// by too many tiles, so binning does that once instead.
class VisibilityPass {
public:
    VisibilityPass(Simd simd, int threads);

    /// Refers to the frame's draws and lights, and to the view's pipeline, until the next call.
    void bin(const ShadingContext& frame, const View& view);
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
    bool has_drawn() const;
    /// Whether a vertex function has gone past its reach.
    bool has_strayed() const;
    double* timer(double& total_ms) const { return detailed_stats_ ? &total_ms : nullptr; }

    Worker& this_worker() { return *workers_[worker_index()]; }

private:
    /// The branch itself, or for an instance, the root of its own tree.
    Branch entered(const Branch& branch, Arena<ViewedTree>& store) const;
    std::span<const SetupTriangle> set_up(Worker& worker, const Branch& branch, const PixelBox& scissor, int samples,
                                          TriangleStore& store) const;

    // In binning.cpp.
    void take_context(const ShadingContext& frame);
    void choose_frontier();
    void open_while_binning(Worker& worker, const Branch& branch) const;

    void load_missing_textures();
    void open_in_tile(Worker& worker, const Branch& branch, const BoxProjector& projector,
                      Translucency translucency) const;
    void draw_cluster(Worker& worker, const BinEntry& entry, Translucency translucency) const;

    Simd simd_;
    std::vector<std::unique_ptr<Worker>> workers_;
    bool detailed_stats_ = false;

    std::optional<View> view_;
    TileGrid grid_;
    std::vector<int> pending_tiles_;
    ShadingContext context_;  // for what decides the coverage: vertex functions, and opacity
    std::vector<PlacedLight> lights_;
    ViewedTree scene_;
    BoxProjector projector_, centre_projector_;  // for the view's samples, and for one a pixel
    std::vector<Branch> frontier_;
};

}  // namespace rastile::detail
