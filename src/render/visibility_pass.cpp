#include "render/visibility_pass.hpp"

#include <bit>
#include <numeric>

#include "base/buffer.hpp"
#include "scene/mip_chain.hpp"
#include "shading/opacity.hpp"

namespace rastile::detail {
namespace {

/// A cluster whose box touches more tiles than this is set up while binning.
constexpr int most_tiles_for_late_setup = 6;

int tiles_touched(const PixelBox& box) {
    return ((box.right >> tile_bits) - (box.left >> tile_bits) + 1) *
           ((box.bottom >> tile_bits) - (box.top >> tile_bits) + 1);
}

/// A large mesh does not fit the cache, so a cluster's vertices are fetched while the one before it is drawn.
void prefetch_vertices(const BinEntry& entry) {
    constexpr int per_cache_line = cache_line / sizeof(MeshVertex);
    if (entry.triangles != nullptr) return;
    for (int i = 0; i < entry.cluster->vertex_count; i += per_cache_line)
        __builtin_prefetch(entry.cluster->vertices + i);
}

/// Zeroes the opacities that do not count as solid.
void drop_faint_hits(Translucency translucency, const Tile& tile, Hits& hits) {
    // The shadow filter spans 3×3 texels, and is dark once six are blocked.
    static constexpr std::array<float, 9> stipple{0.1F, 1, 0.52F, 0.9F, 0.71F, 1, 1, 0.33F, 1};
    if (translucency != Translucency::solid_if_dense && translucency != Translucency::stippled) return;
    for (int i = 0; i < hits.count; ++i) {
        const int x = tile.box.left + hits.offset[i] % tile_size, y = tile.box.top + hits.offset[i] / tile_size;
        const float least = translucency == Translucency::stippled ? stipple[y % 3 * 3 + x % 3] : 0.5F;
        if (hits.opacity[i] < least) hits.opacity[i] = 0;
    }
}

}  // namespace

VisibilityPass::VisibilityPass(Simd simd, int threads) : simd_(simd), workers_(threads) {
    for (std::unique_ptr<Worker>& worker : workers_) worker = std::make_unique<Worker>(simd);
}

std::span<const SetupTriangle> VisibilityPass::set_up(Worker& worker, std::uint32_t instance, const Cluster& cluster,
                                                      const PixelBox& scissor, int samples,
                                                      TriangleStore& store) const {
    const DrawnInstance& drawn = opacity_context_.draws->at(instance);
    const ViewedInstance& viewed = viewed_[instance];
    const SetupRules rules{{view_->area.x, view_->area.y},
                           scissor,
                           SamplePattern::standard(samples).margin,
                           view_->cull_for(cluster.part, drawn.material(cluster.part)),
                           viewed.mirrored};
    return worker.geometry.run(*view_, {cluster, viewed.to_clip, drawn.mesh->has.extras()}, rules, store);
}

void VisibilityPass::bin(const DrawList& draws, const View& view, Filter filter) {
    view_.emplace(view);
    grid_ = {{view.area.width, view.area.height}};
    opacity_context_ = {.simd = simd_, .draws = &draws, .filter = filter, .rays = ViewRays(view.pipeline)};
    for (const std::unique_ptr<Worker>& worker : workers_) {
        worker->bins.reset(grid_);
        worker->binned.clear();
    }

    const BoxProjector projector(view);
    viewed_.resize(draws.instances.size());
    parallel_for(viewed_.size(), 256, [&](std::size_t index) {
        const DrawnInstance& instance = draws.instances[index];
        ViewedInstance& viewed = viewed_[index] = ViewedInstance(instance, view.pipeline);
        viewed.is_outside =
            instance.mesh->clusters.size() > 1 && projector.project(viewed, instance.mesh->box, false).box.empty();
    });

    const std::size_t grain = std::clamp<std::size_t>(draws.cluster_count / (16 * workers_.size()), 1, 256);
    parallel_ranges(draws.cluster_count, grain, [&](std::size_t begin, std::size_t end) {
        Worker& worker = this_worker();
        auto instance = std::ranges::upper_bound(draws.instances, begin, {}, &DrawnInstance::first_cluster) - 1;
        for (; instance != draws.instances.end() && instance->first_cluster < end; ++instance) {
            const auto index = static_cast<std::uint32_t>(instance - draws.instances.begin());
            const std::size_t first = instance->first_cluster,
                              last = std::min(end, first + instance->mesh->clusters.size());
            for (std::size_t cluster = std::max(begin, first); cluster < last && !viewed_[index].is_outside;
                 ++cluster) {
                bin_cluster(worker, projector, index, instance->mesh->clusters[cluster - first]);
            }
        }
    });
}

void VisibilityPass::bin_cluster(Worker& worker, const BoxProjector& projector, std::uint32_t instance,
                                 const Cluster& cluster) const {
    const ViewedInstance& viewed = viewed_[instance];
    const ScreenBounds bounds =
        projector.project(viewed, cluster.box, primitive_of(cluster.part) == Primitive::triangle);
    if (bounds.box.empty()) return;
    if (bounds.is_known && tiles_touched(bounds.box) <= most_tiles_for_late_setup) {
        return worker.bins.add_cluster(cluster, instance, bounds.box, bounds.nearest);
    }
    const auto triangles = set_up(worker, instance, cluster, grid_.box(), view_->samples, worker.binned);
    worker.binned.triangles.keep(triangles.size());
    worker.bins.add_triangles(cluster, instance, triangles);
}

void VisibilityPass::for_each_tile(Progress& progress, FunctionRef<void(Worker&, int, const PixelRect&)> visit) {
    pending_tiles_.resize(grid_.count());
    std::iota(pending_tiles_.begin(), pending_tiles_.end(), 0);
    for (const std::unique_ptr<Worker>& worker : workers_) worker->missing.clear();
    while (!pending_tiles_.empty()) {
        parallel_runs(pending_tiles_.size(), [&](std::size_t place) {
            Worker& worker = this_worker();
            MissingTextures& missing = worker.rasterizer.internals().missing;
            const FrameStats before = worker.stats;
            missing.clear();
            visit(worker, pending_tiles_[place], grid_.tile(pending_tiles_[place]));
            if (missing.empty()) {
                pending_tiles_[place] = -1;
                return progress.advance();
            }
            worker.stats = before;
            worker.missing.insert(worker.missing.end(), missing.begin(), missing.end());
            progress.advance(0);
        });
        std::erase(pending_tiles_, -1);
        load_missing_textures();
    }
}

void VisibilityPass::load_missing_textures() {
    MissingTextures textures;
    for (const std::unique_ptr<Worker>& worker : workers_) {
        textures.insert(textures.end(), worker->missing.begin(), worker->missing.end());
        worker->missing.clear();
    }
    // The largest first, so that no thread is left with it at the end.
    std::ranges::sort(textures, std::greater(),
                      [](const MipChain* texture) { return std::pair(texture->pixel_count(), texture); });
    textures.erase(std::unique(textures.begin(), textures.end()), textures.end());
    parallel_for(textures.size(), 1, [&](std::size_t index) { textures[index]->load_wanted(); });
}

/// Front to back, with translucent clusters last, so that as much as possible is hidden by the time it comes up.
void VisibilityPass::queue_entries(Worker& worker, int tile) const {
    worker.queue.clear();
    for (const std::unique_ptr<Worker>& owner : workers_) {
        owner->bins.for_each_entry(tile, [&](const BinEntry& entry) {
            const bool translucent =
                opacity_context_.draws->instances[entry.instance].material(entry.cluster->part).is_translucent();
            const std::uint32_t farness = ~std::bit_cast<std::uint32_t>(entry.nearest) & 0x7FFFFFFF;
            worker.queue.emplace_back(farness | (translucent ? 1U << 31 : 0), &entry);
        });
    }
    std::ranges::sort(worker.queue, {}, &std::pair<std::uint32_t, const BinEntry*>::first);
    worker.stats.clusters_binned += worker.queue.size();
}

Tile* VisibilityPass::draw_tile(Worker& worker, int index, int samples, Translucency translucency) const {
    queue_entries(worker, index);
    if (worker.queue.empty()) return nullptr;
    worker.rasterizer.begin(grid_.tile(index), samples);
    worker.in_tile.clear();
    Tile& tile = worker.rasterizer.internals();
    for (std::size_t i = 0; i < worker.queue.size(); ++i) {
        const BinEntry* entry = worker.queue[i].second;
        if (is_hidden(tile, entry->box, entry->nearest)) {
            ++worker.stats.clusters_hidden;
        } else {
            if (i + 1 < worker.queue.size()) prefetch_vertices(*worker.queue[i + 1].second);
            draw_entry(worker, *entry, translucency);
        }
    }
    return tile.triangles.empty() ? nullptr : &tile;
}

void VisibilityPass::draw_entry(Worker& worker, const BinEntry& entry, Translucency translucency) const {
    const Tile& tile = worker.rasterizer.internals();
    worker.chosen.clear();
    if (entry.triangles == nullptr) {
        const Stopwatch stopwatch(timer(worker.stats.geometry_ms));
        const auto triangles =
            set_up(worker, entry.instance, *entry.cluster, tile.box, tile.pattern->count, worker.in_tile);
        worker.chosen.resize(triangles.size());
        std::iota(worker.chosen.begin(), worker.chosen.end(), triangles.data());
    }
    for (std::uint64_t rest = entry.chosen; rest != 0; rest &= rest - 1)
        worker.chosen.push_back(entry.triangles + std::countr_zero(rest));
    if (worker.chosen.empty()) return;

    const DrawnInstance& instance = opacity_context_.draws->instances[entry.instance];
    const LinearMaterial& material = instance.material(entry.cluster->part);
    const auto opacity = [&](Hits& hits) {
        measure_opacity(opacity_context_, tile, instance.mesh->has, material, hits);
        if (material.is_translucent()) drop_faint_hits(translucency, tile, hits);
    };
    // A sample that is already hidden needs no look at its alpha.
    if (!material.is_solid()) std::ranges::sort(worker.chosen, std::ranges::greater(), &SetupTriangle::nearest);
    DrawCall call{worker.chosen, instance.first_draw + static_cast<std::int32_t>(entry.cluster->part), entry.instance};
    if (!material.is_solid() && translucency != Translucency::ignored) call.measure_opacity.emplace(opacity);
    call.blends = material.is_translucent() && translucency == Translucency::blend;

    const Stopwatch stopwatch(timer(worker.stats.raster_ms));
    worker.stats.triangles_rasterized += worker.chosen.size();
    if (worker.rasterizer.draw(call) && entry.triangles == nullptr) worker.in_tile.triangles.keep(worker.chosen.size());
}

void VisibilityPass::start_stats(bool detailed) {
    detailed_stats_ = detailed;
    for (const std::unique_ptr<Worker>& worker : workers_) {
        worker->stats = {};
        worker->geometry.clipped_count = 0;
    }
}

void VisibilityPass::add_stats(FrameStats& stats) const {
    for (const std::unique_ptr<Worker>& worker : workers_) {
        stats.geometry_ms += worker->stats.geometry_ms;
        stats.raster_ms += worker->stats.raster_ms;
        stats.shading_ms += worker->stats.shading_ms;
        stats.clusters_binned += worker->stats.clusters_binned;
        stats.clusters_hidden += worker->stats.clusters_hidden;
        stats.triangles_clipped += worker->geometry.clipped_count;
        stats.triangles_rasterized += worker->stats.triangles_rasterized;
        stats.fragments_shaded += worker->stats.fragments_shaded;
    }
}

}  // namespace rastile::detail
