// The first half of `VisibilityPass`: from the scene's tree to each tile's list.
#include "render/visibility_pass.hpp"

namespace rastile::detail {
namespace {

/// A cluster whose box touches more tiles than this is set up while binning.
constexpr int most_tiles_for_late_setup = 6;
/// A branch of up to this many pixels a side is left for its tiles to open.
constexpr int widest_unopened = 40;
/// Once the nearer branches' boxes cover the picture this many times, the rest are likely to be hidden.
constexpr int most_opened_layers = 6;
/// So few branches are opened in any case.
constexpr std::size_t always_opened = 32;

int tiles_touched(const PixelBox& box) {
    return ((box.right >> tile_bits) - (box.left >> tile_bits) + 1) *
           ((box.bottom >> tile_bits) - (box.top >> tile_bits) + 1);
}

bool is_large(const Branch& branch) {
    if (is_cluster(branch)) return tiles_touched(branch.box) > most_tiles_for_late_setup;
    return std::max(branch.box.width(), branch.box.height()) > widest_unopened && tiles_touched(branch.box) > 1;
}

}  // namespace

/// A shader's alpha may depend on light. Shadow maps suit only the camera's eye, and occlusion only its pixels.
void VisibilityPass::take_context(const ShadingContext& frame) {
    const View& view = view_.value();
    context_ = frame;
    context_.view.rays = ViewRays(view.pipeline);
    context_.view.origin = {view.area.x, view.area.y};
    context_.view.eye = view.pipeline.camera.invert({0, 0, 0});
    context_.lighting.occlusion = nullptr;
    if (!frame.view.draws->shaders.any(ShaderUse::has_alpha)) return;
    const std::span<const PlacedLight> lamps = frame.lighting.for_lamp_shaders().lights;
    lights_.assign(lamps.begin(), lamps.end());
    context_.lighting.lights = lights_;
    if (context_.view.eye == frame.view.eye) return;
    for (PlacedLight& light : lights_) light.position += frame.view.eye - context_.view.eye, light.shadow = nullptr;
}

void VisibilityPass::bin(const ShadingContext& frame, const View& view) {
    const DrawList& draws = *frame.view.draws;
    view_.emplace(view);
    grid_ = {{view.area.width, view.area.height}};
    take_context(frame);
    for (const std::unique_ptr<Worker>& worker : workers_) {
        worker->bins.reset(grid_);
        worker->binned.clear();
        worker->binned_trees.clear();
        worker->unopened.clear();
        worker->shader.forget_vertices();
    }
    if (draws.box.empty()) return;
    projector_ = {simd_, view, view.samples};
    centre_projector_ = {simd_, view, 1};
    scene_ = {draws, view.pipeline};

    // A level of the trees at a time, on all threads.
    frontier_ = {{&scene_, scene_.boxes->root(), grid_.box(), around_the_eye}};
    for (; !frontier_.empty(); choose_frontier()) {
        const std::size_t least_grain = is_cluster(frontier_.front()) ? 1 : 8;
        const std::size_t grain = std::max(frontier_.size() / (16 * workers_.size()), least_grain);
        parallel_for(frontier_.size(), grain,
                     [&](std::size_t index) { open_while_binning(this_worker(), frontier_[index]); });
    }
}

/// Takes the large branches that the last round found, and bins those that are not worth opening here.
void VisibilityPass::choose_frontier() {
    frontier_.clear();
    for (const std::unique_ptr<Worker>& worker : workers_) {
        frontier_.insert(frontier_.end(), worker->unopened.begin(), worker->unopened.end());
        worker->unopened.clear();
    }
    const auto cost = [](const Branch& branch) -> std::int64_t {
        return is_cluster(branch) || branch.nearest == around_the_eye
                   ? 0
                   : std::max(branch.box.width() * branch.box.height(), 2 * tile_pixels);
    };
    std::int64_t budget = std::int64_t{most_opened_layers} * grid_.size.x * grid_.size.y, total = 0;
    for (const Branch& branch : frontier_) total += cost(branch);
    if (total <= budget || frontier_.size() <= always_opened) return;

    std::ranges::sort(frontier_, std::greater(), &Branch::nearest);
    std::size_t kept = 0;
    for (const Branch& branch : frontier_) {
        if (budget > 0 || cost(branch) == 0) {
            frontier_[kept++] = branch;
        } else {
            workers_.front()->bins.add_branch(branch);
        }
        budget -= cost(branch);
    }
    frontier_.resize(kept);
}

void VisibilityPass::open_while_binning(Worker& worker, const Branch& branch) const {
    if (is_cluster(branch)) {
        const auto triangles = set_up(worker, branch, grid_.box(), view_->samples, worker.binned);
        worker.binned.triangles.keep(triangles.size());
        return worker.bins.add_triangles(branch, triangles);
    }
    BoxProjector::Children children;
    const int count = projector_.open(entered(branch, worker.binned_trees), children);
    for (const Branch& child : std::span(children).first(count))
        is_large(child) ? worker.unopened.push_back(child) : worker.bins.add_branch(child);
}

}  // namespace rastile::detail
