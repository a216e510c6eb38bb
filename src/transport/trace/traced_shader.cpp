#include "transport/trace/traced_shader.hpp"

#include <numeric>

namespace rastile::detail {
namespace {

/// Whether most of what a fragment shows is found by rays, so that its edges need a ray for each sample.
bool shows_much_else(const SharpLobes& lobes, int i) {
    constexpr float strong_mirror = 0.3F, strong_glass = 0.05F;
    const auto exceeds = [](const glm::vec3& weight, float least) {
        return std::max({weight.r, weight.g, weight.b}) > least;
    };
    return exceeds(lobes.base.weight[i], strong_mirror) || (lobes.transmits && exceeds(lobes.passed[i], strong_glass));
}

/// The weights of the point where a ray meets a triangle's plane.
glm::vec2 weights_at(const PlacedTriangle& triangle, const Ray& ray) {
    const glm::dvec3 from = glm::dvec3(ray.origin) - glm::dvec3(triangle.corner), edge1 = triangle.edge1,
                     direction = ray.direction;
    const glm::dvec3 across = glm::cross(direction, glm::dvec3(triangle.edge2));
    return glm::dvec2(glm::dot(from, across), glm::dot(direction, glm::cross(from, edge1))) / glm::dot(edge1, across);
}

/// Below 0 outside the triangle.
float depth_inside(const glm::vec2& weights) {
    return within(std::min({weights.x, weights.y, 1 - weights.x - weights.y}), -1e9F, 1);
}

glm::vec2 clamp_inside(const glm::vec2& weights) {
    const glm::vec2 positive(within(weights.x, 0, 1e9F), within(weights.y, 0, 1e9F));
    return positive / std::max(positive.x + positive.y, 1.0F);
}

float pixel_width_at(const ShadingContext& context, const glm::vec3& from_eye) {
    return context.view.rays.pixel_size *
           (context.view.rays.is_parallel ? 1 : glm::dot(from_eye, context.view.rays.forward));
}

/// The fragments by narrow columns. Those of a vector of rays then lie closer together than in a row.
std::vector<int> in_strips(const FragmentList& fragments) {
    constexpr int strip_width = 2;
    std::vector<int> order(fragments.count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int i) { return fragments.pixel[i] % tile_size / strip_width; });
    return order;
}

}  // namespace

void TracedShader::send_from_centre(const ShadingContext& context, const FragmentBatch& batch, int i) {
    // A pixel's centre can lie outside its triangle, and so a little under the next one.
    const float width = pixel_width_at(context, batch.position[i]);
    SurfacePoint point;
    point.instance = instance_;
    point.position = batch.position[i] + context.view.eye_among_rays;
    point.face_normal = batch.face_normal[i];
    point.clearance = width;
    point.is_back = batch.facing[i] < 0;
    tracer_.send_on(context, batch, lobes_, i, point,
                    {.target = static_cast<std::uint32_t>(i),
                     .width = width,
                     .spread = context.view.rays.is_parallel ? 0 : context.view.rays.pixel_size,
                     .heading = -batch.view[i],
                     .see_through = 1});
}

void TracedShader::send_from_samples(const ShadingContext& context, const Tile& tile, const FragmentList& fragments,
                                     FragmentBatch& batch, int i) {
    const TileTriangle& drawn = tile.triangles[fragments.id[i]];
    const RayTriangle triangle{drawn.setup->vertices, drawn.setup->corners,
                               context.view.draws->at(instance_).part_of(drawn.draw), 0};
    const PlacedTriangle placed(context.view.ray_scene->instances[instance_], triangle);
    const glm::vec2 pixel =
        batch.tile_origin + glm::ivec2(fragments.pixel[i] % tile_size, fragments.pixel[i] / tile_size);

    struct Sample {
        glm::vec3 direction;
        glm::vec2 weights, off_centre;
    };
    std::array<Sample, max_samples> samples;
    const SamplePattern& pattern = *tile.pattern;
    int count = 0;
    // Where the triangle holds no sample as this arithmetic has it, the one that is least outside serves.
    for (int sample = 0; sample < pattern.count; ++sample) {
        const glm::vec2 off_centre =
            glm::vec2(pattern.x[sample] - half_pixel, pattern.y[sample] - half_pixel) / float{subpixel_steps};
        const Ray ray = camera_ray(context.view, pixel + off_centre);
        const glm::vec2 weights = weights_at(placed, ray);
        const float inside = depth_inside(weights), least = count > 0 ? depth_inside(samples[count - 1].weights) : 0;
        if (count > 0 && least < 0 && inside > least) --count;
        if (count == 0 || inside >= 0) samples[count++] = {ray.direction, weights, off_centre};
    }
    if (count > context.output.most_traced_samples) {
        samples[context.output.most_traced_samples - 1] = samples[count - 1];
        count = context.output.most_traced_samples;
    }

    const float across = pattern.count > 1 ? 2 : 1, width = pixel_width_at(context, batch.position[i]) / across;
    for (int number = 0; number < count; ++number) {
        const Sample& sample = samples[number];
        SurfacePoint point(*context.view.ray_scene, instance_, triangle, clamp_inside(sample.weights),
                           -sample.direction);
        point.is_back = drawn.setup->is_back_facing();  // the rasterizer has put the corners in an order of its own
        tracer_.add_seen(point, {.weight = glm::vec3(1 / static_cast<float>(count)),
                                 .target = static_cast<std::uint32_t>(i),
                                 .width = width,
                                 .spread = context.view.rays.is_parallel ? 0 : context.view.rays.pixel_size / across,
                                 .heading = sample.direction,
                                 .off_centre = sample.off_centre,
                                 .see_through = 1,
                                 .worth = static_cast<float>(count),
                                 .sample = number,
                                 .siblings = count,
                                 .samples_across = across});
    }
    batch.color.set(i, glm::vec3(0));
    lobes_.shown.set(i, glm::vec3(0));
    lobes_.clear[i] = 0;
}

void TracedShader::shade(const ShadingContext& context, const Tile& tile, const FragmentList& fragments,
                         FragmentBatch& batch) {
    instance_ = tile.triangles[fragments.id[0]].instance;
    light_gltf(context, batch, lobes_);
    if (!batch.missing->empty()) return;
    tracer_.start(batch.count);
    const bool is_in_trees = context.view.ray_scene->instances[instance_].mesh != nullptr;
    for (const int i : in_strips(fragments))
        is_in_trees&& shows_much_else(lobes_, i) ? send_from_samples(context, tile, fragments, batch, i)
                                                 : send_from_centre(context, batch, i);
    tracer_.run(context, Sight::mirrored);
    for (int i = 0; i < batch.count; ++i) {
        const Gathered found = tracer_.gathered(i);
        batch.color.set(i, batch.color[i] + found.lit);
        lobes_.shown.set(i, lobes_.shown[i] + found.shown);
        lobes_.clear[i] += found.clear;
    }
    develop_traced(context, batch, lobes_);
}

}  // namespace rastile::detail
