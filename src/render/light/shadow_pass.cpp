#include "render/light/shadow_pass.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

constexpr glm::ivec2 survey_size{192, 128};
constexpr int least_map_size = 1024;
constexpr double unseen = std::numeric_limits<double>::infinity();

/// About one texel for each pixel of the viewport's longer side.
int shadow_map_size(const PixelRect& viewport) {
    const int side = std::max(viewport.width, viewport.height);
    return side <= least_map_size ? least_map_size : side <= 2560 ? 2048 : 4096;
}

/// Looking along a directional light, from the scene's centre.
class LightSpace {
public:
    LightSpace(const Light& light, const WorldBox& scene)
        : light_to_world_(Camera::look_at(light.from, {}).camera_to_world) {
        light_to_world_[3] = {scene.centre(), 1};
        from_world = invert(light_to_world_);
        scene_ = transform_box(from_world, scene);
        diagonal_ = std::max(glm::length(scene_.high - scene_.low), 1e-30);
    }

    const WorldBox& scene() const { return scene_; }

    /// The part of the scene that can shade something between the camera's planes.
    WorldBox scene_in_view(const Pipeline& camera) const {
        WorldBox seen;
        for (int corner = 0; corner < 8; ++corner) {
            const glm::dvec3 ndc = WorldBox{{-1, -1, 0}, {1, 1, 1}}.corner(corner);
            const glm::dvec3 point = camera.projection.invert(ndc, camera.projection.distance(ndc.z));
            seen.add(transform_point(from_world, camera.camera.invert(point)));
        }
        return {glm::clamp(seen.low, scene_.low, scene_.high), glm::clamp(seen.high, scene_.low, scene_.high)};
    }

    /// Of a square around `box`. The depths span the whole scene, so much smaller texels would drown in their rounding.
    double side_for(const WorldBox& box) const {
        return std::max({box.high.x - box.low.x, box.high.y - box.low.y, diagonal_ * 2e-4});
    }

    /// An empty rim of a few texels stands for everything beyond the map.
    Camera camera_over(const WorldBox& box, int size) const {
        glm::dmat4 pose = light_to_world_;
        pose[3] = {transform_point(pose, {glm::dvec2(box.centre()), scene_.high.z + diagonal_ * 0.02}), 1};
        return {.camera_to_world = pose,
                .lens = Orthographic{side_for(box) * size / (size - 12)},
                .near_plane = diagonal_ * 0.01,
                .far_plane = scene_.high.z - scene_.low.z + diagonal_ * 0.03};
    }

    glm::dmat4 from_world;

private:
    glm::dmat4 light_to_world_;
    WorldBox scene_;
    double diagonal_;
};

/// A little wider than one side of the cube, for the filter's sake.
Camera cube_camera(const Light& light, int side, const WorldBox& scene) {
    Camera camera = Camera::look_at({}, glm::dmat3(side % 2 == 0 ? 1 : -1)[side / 2]);
    camera.camera_to_world[3] = {light.position, 1};
    camera.lens = FieldOfView{92};
    return with_fitted_planes(camera, scene);
}

Camera spot_camera(const Light& light, const WorldBox& scene) {
    Camera camera = Camera::look_at(light.position, light.target);
    camera.lens = FieldOfView{std::min(2 * light.angle * 1.03, 170.0)};
    return with_fitted_planes(camera, scene);
}

double distance_to_ground(const Pipeline& camera, const glm::dvec2& ndc, const ShadingContext& context) {
    if (!context.lighting.ground_height) return unseen;
    const auto height_at = [&](double distance) {
        const glm::dvec3 point = camera.projection.invert(ndc, distance);
        return context.lighting.upright(transform_direction(camera.camera.inverse_matrix(), point)).y;
    };
    const double gap = *context.lighting.ground_height - height_at(0), rise = height_at(1) - height_at(0);
    return gap < 0 && rise < 0 ? gap / rise : unseen;
}

void describe_map(const Pipeline& light, const glm::dvec3& eye, ShadowMap& map) {
    const double half = map.size / 2.0;
    const glm::dmat4 ndc_to_texels = multiply(translation({half - 0.5, half - 0.5, 0}), scaling({half, -half, 1}));
    const glm::dmat4 to_light = multiply(light.camera.matrix(), translation(eye));
    const glm::dmat4 to_map = multiply(ndc_to_texels, multiply(light.projection.reversed_matrix(), to_light));
    map.to_map = to_map;
    map.plane_to_map = glm::transpose(invert(to_map));
    map.texel_size = static_cast<float>(1 / (light.projection.matrix()[0][0] * half));
    map.texel_step = depth_step(light, 1);
    map.finer = nullptr;
}

/// Describes `map`, and draws its texels into `depths`.
void draw_map(VisibilityPass& pass, const ShadingContext& context, const Camera& light, int size, Progress& progress,
              ShadowMap& map, Buffer<float>& depths) {
    map.size = size;
    depths.resize(std::size_t{1} * size * size);
    const Pipeline pipeline(light, {0, 0, static_cast<double>(size), static_cast<double>(size)});
    describe_map(pipeline, context.view.eye, map);

    // Clear glass casts no shadow, unless the shader draws it opaque.
    pass.bin(context, {.pipeline = pipeline,
                       .area = {0, 0, size, size},
                       .sees_every_back = true,
                       .enclosures = context.lighting.enclosures,
                       .most_transmission = context.lighting.is_under_sky ? 0.5F : 1});
    pass.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        const Tile* tile = pass.draw_tile(worker, index, 1, Translucency::stippled);
        for (int y = 0; y < tile_size; ++y) {
            float* row = &depths[std::size_t{1} * (pixels.y + y) * size + pixels.x];
            tile != nullptr ? std::copy_n(&tile->depth[sample_offset(0, y, 0)], tile_size, row)
                            : std::fill_n(row, tile_size, empty_depth);
        }
    });
}

}  // namespace

const ShadowMap& ShadowPass::draw(VisibilityPass& pass, const ShadingContext& context, const View& view,
                                  const Light& light, Progress& progress, Buffer<float>& scratch) {
    const int size = shadow_map_size(view.pipeline.viewport.pixels());
    if (light.type == Light::Type::point) {
        progress.begin_pass(sides_.size() * least_map_size * least_map_size / tile_pixels);
        for (int side = 0; side < std::ssize(sides_); ++side) {
            draw_map(pass, context, cube_camera(light, side, context.view.draws->box), least_map_size, progress,
                     sides_[side], scratch);
            sides_[side].keep_as_patches(scratch.data());
            if (side > 0) sides_[side - 1].finer = &sides_[side];
        }
        return sides_[0];
    }
    progress.begin_pass((std::ssize(maps_) * size * size + survey_size.x * std::ptrdiff_t{survey_size.y}) /
                        tile_pixels);
    if (light.type == Light::Type::spot) {
        draw_map(pass, context, spot_camera(light, context.view.draws->box), size, progress, maps_[0], maps_[0].depth);
        return maps_[0];
    }
    // The floor goes on past the far plane, and a mirror shows what is out of view.
    const LightSpace space(light, context.view.draws->box);
    const WorldBox covered =
        context.lighting.ground_height || context.lighting.traces ? space.scene() : space.scene_in_view(view.pipeline);
    draw_map(pass, context, space.camera_over(covered, size), size, progress, maps_[0], maps_[0].depth);

    const ViewRays& rays = context.view.rays;
    const float finest_pixel = rays.pixel_size * (rays.is_parallel ? 1 : rays.near_plane);
    if (maps_[0].texel_size <= 3 * finest_pixel) return maps_[0];
    survey(pass, context, view, space.from_world, progress);
    const int finer_size = std::max(size / 2, least_map_size);
    ShadowMap* finest = maps_.data();
    for (const double share : finer_shares) {
        // The margin keeps the coarser map's blur from showing around the finer one's shadows.
        const WorldBox box = box_around_nearest(share, 4.0 * finest->texel_size);
        if (box.empty() || space.side_for(box) / finer_size > finest->texel_size / 3) continue;
        draw_map(pass, context, space.camera_over(box, finer_size), finer_size, progress, finest[1], finest[1].depth);
        finest->finer = finest + 1;
        ++finest;
    }
    return maps_[0];
}

void ShadowPass::survey(VisibilityPass& pass, const ShadingContext& context, const View& view,
                        const glm::dmat4& world_to_light, Progress& progress) {
    Pipeline pipeline = view.pipeline;
    pipeline.viewport = ViewportTransform({0, 0, survey_size.x, survey_size.y});
    const PixelRect area = pipeline.viewport.pixels();
    const glm::dmat4 camera_to_light = multiply(world_to_light, pipeline.camera.inverse_matrix());
    const WorldBox scene = transform_box(world_to_light, context.view.draws->box);
    seen_.assign(std::size_t{1} * area.width * area.height, {unseen, {}});
    pass.bin(context, {.pipeline = pipeline, .area = area, .cull = view.cull});
    pass.for_each_tile(progress, [&](Worker& worker, int index, const PixelRect& pixels) {
        const Tile* tile = pass.draw_tile(worker, index, 1, Translucency::stippled);
        for (int offset = 0; offset < tile_pixels; ++offset) {
            const glm::ivec2 pixel(pixels.x + offset % tile_size, pixels.y + offset / tile_size);
            const glm::dvec2 ndc =
                (2.0 * glm::dvec2(pixel) + 1.0) / glm::dvec2(area.width, -area.height) + glm::dvec2(-1, 1);
            const bool is_drawn = tile != nullptr && tile->depth[offset] != empty_depth;
            const double distance = is_drawn ? pipeline.projection.distance(tile->depth[offset])
                                             : distance_to_ground(pipeline, ndc, context);
            seen_[pixel.y * area.width + pixel.x].distance = unseen;
            if (distance == unseen) continue;
            const glm::dvec2 point = transform_point(camera_to_light, pipeline.projection.invert(ndc, distance));
            if (point == glm::clamp(point, glm::dvec2(scene.low), glm::dvec2(scene.high)))
                seen_[pixel.y * area.width + pixel.x] = {distance, point};
        }
    });
    std::erase_if(seen_, [](const SeenPoint& point) { return point.distance == unseen; });
}

WorldBox ShadowPass::box_around_nearest(double share, double least_margin) {
    if (seen_.empty()) return {};
    const auto last = seen_.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(seen_.size()));
    std::ranges::nth_element(seen_, last, {}, &SeenPoint::distance);
    WorldBox box;
    for (const SeenPoint& point : seen_) {
        if (point.distance <= last->distance) box.add({point.in_light_space, 0});
    }
    // The survey's outermost samples fall a little short of the viewport's edges.
    const glm::dvec3 margin = glm::max((box.high - box.low) * 0.03, least_margin);
    return {box.low - margin, box.high + margin};
}

}  // namespace rastile::detail
