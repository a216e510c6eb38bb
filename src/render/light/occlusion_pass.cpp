#include "render/light/occlusion_pass.hpp"

namespace rastile::detail {

void draw_occlusion_map(VisibilityPass& pass, const ShadingContext& context, const View& view, Progress& progress,
                        OcclusionMap& map) {
    const glm::dmat4& to_screen = view.pipeline.viewport.matrix();
    Pipeline pipeline = view.pipeline;
    pipeline.viewport = ViewportTransform({0, 0, std::max(to_screen[0][0], 1.0), std::max(-to_screen[1][1], 1.0)});
    const PixelRect whole = pipeline.viewport.pixels();
    const glm::ivec2 first = glm::max(glm::ivec2(view.area.x, view.area.y) / 2 - occlusion_reach, 0);
    const glm::ivec2 end =
        glm::min(glm::ivec2(view.area.x + view.area.width, view.area.y + view.area.height) / 2 + occlusion_reach,
                 {whole.width, whole.height});
    map.area = {first.x, first.y, end.x - first.x, end.y - first.y};
    map.rays = ViewRays(pipeline);
    map.radius = static_cast<float>(glm::length(context.view.draws->box.high - context.view.draws->box.low) * 0.08);
    map.widest_radius =
        std::clamp(static_cast<float>(std::max(whole.width, whole.height)) * 0.075F, 4.0F, occlusion_reach - 8.0F);
    map.allocate();

    pass.bin(context, {.pipeline = pipeline, .area = map.area, .cull = view.cull, .point_size = view.point_size});
    progress.begin_pass(pass.tile_count());
    pass.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        store_distances(context, pass.draw_tile(worker, index, 1, Translucency::solid_if_dense), pixels, map);
    });
    estimate_occlusion(context.view.simd, map);
}

}  // namespace rastile::detail
