#include "render/visibility_pass.hpp"

#include <bit>
#include <numeric>

#include "base/buffer.hpp"
#include "surface/opacity.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

/// A large mesh does not fit the cache, so a cluster's vertices are fetched while the one before it is drawn.
void prefetch_vertices(const Branch& branch) {
    constexpr int per_cache_line = cache_line / sizeof(MeshVertex);
    if (!is_cluster(branch)) return;
    const Cluster& cluster = cluster_of(branch);
    for (int i = 0; i < cluster.vertex_count; i += per_cache_line) __builtin_prefetch(cluster.vertices + i);
}

bool is_translucent(const Branch& branch) {
    return branch.tree->may_blend && is_cluster(branch) &&
           branch.tree->instance->material(cluster_of(branch).part).is_translucent();
}

/// Front to back, with translucent clusters last, so that as much as possible is hidden by the time it comes up.
std::uint32_t urgency(const Branch& branch) {
    return std::bit_cast<std::uint32_t>(branch.nearest) | (is_translucent(branch) ? 0 : 1U << 31);
}

constexpr auto by_urgency = [](const std::pair<std::uint32_t, const BinEntry*>& queued) { return queued.first; };

void enqueue(Worker& worker, const Branch& branch) {
    BinEntry* entry = worker.queued.reserve(1);
    worker.queued.keep(1);
    *entry = {.branch = branch};
    worker.queue.emplace_back(urgency(branch), entry);
    std::ranges::push_heap(worker.queue, {}, by_urgency);
}

bool is_skipped(Worker& worker, const Branch& branch) {
    const bool hidden = is_hidden(worker.rasterizer.internals(), branch.box, branch.nearest);
    worker.stats.clusters_binned += hidden || is_cluster(branch) ? 1 : 0;
    worker.stats.clusters_hidden += hidden ? 1 : 0;
    return hidden;
}

/// Zeroes the opacities that do not count as solid.
void drop_faint_hits(Translucency translucency, float least_opacity, const Tile& tile, Hits& hits) {
    // The shadow filter spans 3×3 texels, and is dark once six are blocked.
    static constexpr std::array<float, 9> stipple{0.1F, 1, 0.52F, 0.9F, 0.71F, 1, 1, 0.33F, 1};
    if (translucency != Translucency::solid_if_dense && translucency != Translucency::stippled) return;
    for (int i = 0; i < hits.count; ++i) {
        const int x = tile.box.left + hits.offset[i] % tile_size, y = tile.box.top + hits.offset[i] / tile_size;
        const float least = translucency == Translucency::stippled ? stipple[y % 3 * 3 + x % 3] : least_opacity;
        if (hits.opacity[i] < least) hits.opacity[i] = 0;
    }
}

}  // namespace

VisibilityPass::VisibilityPass(Simd simd, int threads) : simd_(simd), workers_(threads) {
    for (std::unique_ptr<Worker>& worker : workers_) worker = std::make_unique<Worker>(simd);
}

Branch VisibilityPass::entered(const Branch& branch, Arena<ViewedTree>& store) const {
    if (branch.node.height > 0) return branch;
    const DrawList& draws = *context_.view.draws;
    ViewedTree* tree = store.reserve(1);
    store.keep(1);
    *tree = {draws, draws.tree.instance_of(branch.node), view_->pipeline};
    return {tree, tree->boxes->root(), branch.box, branch.nearest};
}

std::span<const SetupTriangle> VisibilityPass::set_up(Worker& worker, const Branch& branch, const PixelBox& scissor,
                                                      int samples, TriangleStore& store) const {
    const ViewedTree& viewed = *branch.tree;
    const Cluster& cluster = cluster_of(branch);
    const LinearMaterial& material = viewed.instance->material(cluster.part);
    // Only `pbr` shows what is behind glass.
    if (material.clearness > view_->most_transmission &&
        !(view_->most_transmission == 0 && viewed.instance->program(material).fragment))
        return {};
    if (!view_->sees_lines && primitive_of(cluster.part) == Primitive::line) return {};
    const SetupRules rules{.origin = {view_->area.x, view_->area.y},
                           .scissor = scissor,
                           .sample_margin = SamplePattern::standard(samples).margin,
                           .cull = view_->cull_for(cluster.part, material),
                           .mirrored = viewed.mirrored};
    std::optional<Cluster> moved;
    if (const auto& vertex = viewed.instance->program(material).vertex; vertex && vertex->reach)
        moved = worker.geometry.move({context_.view, viewed.index}, cluster, *vertex, store);
    const ViewedCluster seen{
        .cluster = moved ? *moved : cluster,
        .to_clip = viewed.to_clip,
        .landing = {viewed.to_clip.matrix(), projector_.scale, projector_.offset, projector_.margin},
        .has_extras = viewed.instance->mesh->has.extras()};
    return worker.geometry.run(*view_, seen, rules, store);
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

Tile* VisibilityPass::draw_tile(Worker& worker, int index, int samples, Translucency translucency) const {
    auto& queue = worker.queue;
    queue.clear();
    const auto gather = [&](const BinEntry& entry) {
        if (is_cluster(entry.branch)) __builtin_prefetch(&cluster_of(entry.branch));
        queue.emplace_back(urgency(entry.branch), &entry);
    };
    for (const std::unique_ptr<Worker>& owner : workers_) owner->bins.for_each_entry(index, gather);
    if (queue.empty()) return nullptr;
    worker.rasterizer.begin(grid_.tile(index), samples);
    worker.in_tile.clear();
    worker.trees_in_tile.clear();
    worker.queued.clear();

    std::ranges::make_heap(queue, {}, by_urgency);
    while (!queue.empty()) {
        std::ranges::pop_heap(queue, {}, by_urgency);
        const BinEntry& entry = *queue.back().second;
        queue.pop_back();
        if (is_skipped(worker, entry.branch)) continue;
        if (!is_cluster(entry.branch)) {
            open_in_tile(worker, entry.branch, samples == 1 ? centre_projector_ : projector_, translucency);
            continue;
        }
        if (!queue.empty() && queue.front().second->triangles == nullptr)
            prefetch_vertices(queue.front().second->branch);
        draw_cluster(worker, entry, translucency);
    }
    Tile& tile = worker.rasterizer.internals();
    worker.has_drawn |= !tile.triangles.empty();
    return tile.triangles.empty() ? nullptr : &tile;
}

/// Children take their turn in the queue. In a small part of one instance, the order matters less than the queue's
/// cost, so the nearest is followed at once.
// NOLINTNEXTLINE(misc-no-recursion): as deep as a mesh's tree
void VisibilityPass::open_in_tile(Worker& worker, const Branch& branch, const BoxProjector& projector,
                                  Translucency translucency) const {
    BoxProjector::Children all;
    const std::span children = std::span(all).first(projector.open(entered(branch, worker.trees_in_tile), all));
    constexpr int widest_followed = 48;
    const bool holds_instances = branch.tree->instance == nullptr && branch.node.height > 0;
    if (holds_instances || std::max(branch.box.width(), branch.box.height()) > widest_followed) {
        for (const Branch& child : children) enqueue(worker, child);
        return;
    }
    for (const Branch& child : children) {
        if (is_cluster(child)) __builtin_prefetch(&cluster_of(child));
    }
    std::ranges::sort(children, [](const Branch& a, const Branch& b) { return a.nearest > b.nearest; });
    for (std::size_t i = 0; i < children.size(); ++i) {
        const Branch& child = children[i];
        if (is_skipped(worker, child)) continue;
        if (!is_cluster(child)) {
            open_in_tile(worker, child, projector, translucency);
        } else if (is_translucent(child)) {
            enqueue(worker, child);
        } else {
            if (i + 1 < children.size()) prefetch_vertices(children[i + 1]);
            draw_cluster(worker, {.branch = child}, translucency);
        }
    }
}

void VisibilityPass::draw_cluster(Worker& worker, const BinEntry& entry, Translucency translucency) const {
    const Tile& tile = worker.rasterizer.internals();
    worker.chosen.clear();
    if (entry.triangles == nullptr) {
        const Stopwatch stopwatch(timer(worker.stats.geometry_ms));
        const auto triangles = set_up(worker, entry.branch, entry.branch.box, tile.pattern->count, worker.in_tile);
        worker.chosen.resize(triangles.size());
        std::iota(worker.chosen.begin(), worker.chosen.end(), triangles.data());
    }
    for (std::uint64_t rest = entry.chosen; rest != 0; rest &= rest - 1)
        worker.chosen.push_back(entry.triangles + std::countr_zero(rest));
    if (worker.chosen.empty()) return;

    const DrawnInstance& instance = *entry.branch.tree->instance;
    const std::uint32_t part = cluster_of(entry.branch).part;
    const LinearMaterial& material = instance.material(part);
    const ShaderProgram& program = instance.program(material);
    const bool has_alpha = program.has_alpha() && instance.is_shaded(part);
    const bool is_solid =
        (material.is_solid() && !has_alpha) || (program.writes_alpha && translucency == Translucency::blend);
    const bool may_be_faint = material.is_translucent() || has_alpha;
    const auto opacity = [&](Hits& hits) {
        measure_opacity(context_.view, tile, instance.mesh->has, material, hits);
        if (has_alpha) worker.shader.apply_alpha(context_, program, tile, hits);
        if (may_be_faint) drop_faint_hits(translucency, view_->least_opacity, tile, hits);
    };
    DrawCall call{.triangles = worker.chosen,
                  .draw = instance.first_draw + static_cast<std::int32_t>(part),
                  .instance = entry.branch.tree->index,
                  .cluster = &cluster_of(entry.branch),
                  .blends = may_be_faint && translucency == Translucency::blend};
    if (!is_solid) {
        // A sample that is already hidden needs no look at its alpha.
        std::ranges::sort(worker.chosen, std::ranges::greater(),
                          [](const SetupTriangle* triangle) { return triangle->nearest(); });
        call.measure_opacity.emplace(opacity);
    }
    if (has_alpha) worker.shader.begin_alpha();

    const Stopwatch stopwatch(timer(worker.stats.raster_ms));
    worker.stats.triangles_rasterized += worker.chosen.size();
    if (worker.rasterizer.draw(call) && entry.triangles == nullptr) worker.in_tile.triangles.keep(worker.chosen.size());
}

void VisibilityPass::start_stats(bool detailed) {
    detailed_stats_ = detailed;
    for (const std::unique_ptr<Worker>& worker : workers_) {
        worker->stats = {};
        worker->has_drawn = false;
        worker->geometry.clipped_count = 0;
        worker->geometry.has_strayed = false;
    }
}

bool VisibilityPass::has_drawn() const {
    return std::ranges::any_of(workers_, [](const std::unique_ptr<Worker>& worker) { return worker->has_drawn; });
}

bool VisibilityPass::has_strayed() const {
    return std::ranges::any_of(workers_,
                               [](const std::unique_ptr<Worker>& worker) { return worker->geometry.has_strayed; });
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
