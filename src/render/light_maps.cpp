#include "render/light_maps.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

/// About one texel for each pixel of the viewport's longer side.
int shadow_map_size(const PixelRect& viewport) {
    const int side = std::max(viewport.width, viewport.height);
    return side <= 1024 ? 1024 : side <= 2560 ? 2048 : 4096;
}

/// A box around the camera's view between its planes, in the light's space.
WorldBox view_box(const Pipeline& camera, const glm::dmat4& world_to_light) {
    WorldBox box;
    for (int corner = 0; corner < 8; ++corner) {
        const glm::dvec3 ndc = WorldBox{{-1, -1, 0}, {1, 1, 1}}.corner(corner);
        box.add(transform_point(
            world_to_light, camera.camera.invert(camera.projection.invert(ndc, camera.projection.distance(ndc.z)))));
    }
    return box;
}

/// Looks along the light at the part of the scene that can shade something in view. An empty rim of a few texels
/// stands for everything beyond the map.
Camera directional_camera(const Light& light, const ShadingContext& context, const Pipeline& camera, int size) {
    Camera result = Camera::look_at(light.from, {0, 0, 0});
    result.camera_to_world[3] = {context.draws->box.centre(), 1};
    const glm::dmat4 world_to_light = invert(result.camera_to_world);
    WorldBox box = transform_box(world_to_light, context.draws->box);
    const double diagonal = std::max(glm::length(box.high - box.low), 1e-30);
    if (!context.ground_height) {
        const WorldBox seen = view_box(camera, world_to_light);
        for (int axis = 0; axis < 2; ++axis) {
            box.low[axis] = std::clamp(seen.low[axis], box.low[axis], box.high[axis]);
            box.high[axis] = std::clamp(seen.high[axis], box.low[axis], box.high[axis]);
        }
    }
    const glm::dvec3 extent = box.high - box.low, centre = box.centre();
    const double height = std::max({extent.x, extent.y, diagonal * 1e-4}) * size / (size - 12);
    result.camera_to_world[3] = {
        transform_point(result.camera_to_world, {centre.x, centre.y, box.high.z + diagonal * 0.02}), 1};
    return {result.camera_to_world, Orthographic{height}, diagonal * 0.01, extent.z + diagonal * 0.03};
}

Camera spot_camera(const Light& light, const WorldBox& scene) {
    Camera camera = Camera::look_at(light.position, light.target);
    camera.lens = FieldOfView{std::min(2 * light.angle * 1.03, 170.0)};
    return with_fitted_planes(camera, scene);
}

void describe_map(const Pipeline& light, const glm::dvec3& eye, ShadowMap& map) {
    const double half = map.size / 2.0;
    const glm::dmat4 ndc_to_texels = multiply(translation({half - 0.5, half - 0.5, 0}), scaling({half, -half, 1}));
    const glm::dmat4 to_light = multiply(light.camera.matrix(), translation(eye));
    const glm::dmat4 to_map = multiply(ndc_to_texels, multiply(light.projection.reversed_matrix(), to_light));
    map.to_map = to_map;
    map.plane_to_map = glm::transpose(invert(to_map));

    const double texel = 1 / (light.projection.matrix()[0][0] * half);
    const double near_plane = light.projection.distance(1), range = light.projection.distance(0) - near_plane;
    const bool is_parallel = light.projection.is_parallel();
    map.texel_size = static_cast<float>(texel);
    map.depth_step = static_cast<float>(texel * (is_parallel ? 1 : near_plane) / range);
    map.depth_step_per_depth = is_parallel ? 0 : map.texel_size;
}

}  // namespace

void draw_shadow_map(VisibilityPass& pass, const ShadingContext& context, const View& view, const Light& light,
                     Progress& progress, ShadowMap& map) {
    map.size = shadow_map_size(view.pipeline.viewport.pixels());
    map.depth.resize(std::size_t{1} * map.size * map.size);
    const Camera camera = light.type == Light::Type::spot ? spot_camera(light, context.draws->box)
                                                          : directional_camera(light, context, view.pipeline, map.size);
    const Pipeline pipeline(camera, {0, 0, static_cast<double>(map.size), static_cast<double>(map.size)});
    describe_map(pipeline, context.eye, map);

    pass.bin(*context.draws, {pipeline, {0, 0, map.size, map.size}}, context.filter);
    pass.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        const Tile* tile = pass.draw_tile(worker, index, 1, Translucency::solid_if_dense);
        for (int y = 0; y < tile_size; ++y) {
            float* row = &map.depth[std::size_t{1} * (pixels.y + y) * map.size + pixels.x];
            tile != nullptr ? std::copy_n(&tile->depth[sample_offset(0, y, 0)], tile_size, row)
                            : std::fill_n(row, tile_size, empty_depth);
        }
    });
}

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
    map.radius = static_cast<float>(glm::length(context.draws->box.high - context.draws->box.low) * 0.05);
    map.widest_radius =
        std::clamp(static_cast<float>(std::max(whole.width, whole.height)) * 0.04F, 4.0F, occlusion_reach - 8.0F);
    map.allocate();

    pass.bin(*context.draws, {pipeline, map.area, 1, view.cull}, context.filter);
    pass.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        store_distances(context, pass.draw_tile(worker, index, 1, Translucency::solid_if_dense), pixels, map);
    });
    estimate_occlusion(context.simd, map);
}

}  // namespace rastile::detail
