#include "render/light/ground_shadow_pass.hpp"

namespace rastile::detail {
namespace {

constexpr int ground_size = GroundShadow::size, ground_texels = ground_size * ground_size;
/// Lower lights give the floor next to nothing.
constexpr float lowest_light = 0.08F;

/// The environment's lights in world axes, and then the scene's directional ones. A floor whose shadow must end
/// inside the frame suits no hard edge, so those get the size of a small soft box.
std::vector<SkyLight> lights_on_floor(const ShadingContext& context) {
    constexpr float soft_box_spread = 0.2F;
    std::vector<SkyLight> lights = context.environment->maps->lights();
    for (SkyLight& light : lights) {
        light.direction = context.environment->to_world(light.direction);
        light.flux *= context.environment->intensity / std::numbers::pi_v<float>;
    }
    for (const PlacedLight& light : context.lights) {
        if (light.type == Light::Type::directional)
            lights.push_back({light.direction, light.color, 0, soft_box_spread});
    }
    return lights;
}

/// A running mean down each column.
void blur_columns(const Buffer<float>& from, int radius, Buffer<float>& to) {
    std::array<float, ground_size> sums{};
    const float scale = 1 / static_cast<float>(2 * radius + 1);
    const auto row = [&](int y) { return &from[std::size_t{ground_size} * std::clamp(y, 0, ground_size - 1)]; };
    for (int y = -radius; y < radius; ++y) std::transform(sums.begin(), sums.end(), row(y), sums.begin(), std::plus());
    for (int y = 0; y < ground_size; ++y) {
        const float *entering = row(y + radius), *leaving = row(y - radius);
        float* out = &to[std::size_t{ground_size} * y];
        for (int x = 0; x < ground_size; ++x) {
            out[x] = (sums[x] + entering[x]) * scale;
            sums[x] += entering[x] - leaving[x];
        }
    }
}

/// Two boxes along each axis make a tent.
void blur_layer(Buffer<float>& layer, int radius) {
    Buffer<float> spare(layer.size());
    for (int axis = 0; axis < 2; ++axis) {
        blur_columns(layer, radius, spare);
        blur_columns(spare, radius, layer);
        for (int y = 0; y < ground_size; ++y) {
            for (int x = 0; x < y; ++x) std::swap(layer[y * ground_size + x], layer[x * ground_size + y]);
        }
    }
}

}  // namespace

void GroundShadowPass::place(const Bounds& bounds) {
    size_ = bounds.max - bounds.min;
    centre_ = {(bounds.min.x + bounds.max.x) / 2, bounds.min.y, (bounds.min.z + bounds.max.z) / 2};
    const double footprint = std::max(size_.x, size_.z);
    margin_ = std::max(0.6 * size_.y + 0.15 * footprint, 1e-30);
    side_ = (footprint + 2 * margin_) * 1.01;
}

void GroundShadowPass::cast_shadows(VisibilityPass& pass, const ShadingContext& context, Progress& progress) {
    for (Buffer<float>& layer : layers_) layer.assign(ground_texels, 0);
    open_light_ = 0;
    for (std::size_t index = 0; index < lights_.size(); ++index) {
        const glm::dvec3 direction = lights_[index].direction;
        if (direction.y < lowest_light) continue;
        const float weight = luminance(lights_[index].flux) * static_cast<float>(direction.y);
        open_light_ += weight;

        // The camera's distances are heights, from a little below the floor.
        const glm::dvec3 rise = direction / direction.y;
        const double below = side_ * 0.01, range = size_.y + 2 * below;
        const glm::dmat4 pose({1, 0, 0, 0}, {0, 0, -1, 0}, {-rise, 0}, {centre_ - rise * below, 1});
        const Pipeline pipeline({pose, Orthographic{side_}, 0, range}, {0, 0, ground_size, ground_size});
        const double blur_per_height =
            1.3 * lights_[index].spread / (direction.y * std::sqrt(direction.y)) * ground_size / side_;
        const auto widest = static_cast<float>((range - below) * blur_per_height),
                   per_depth = static_cast<float>(range * blur_per_height);

        pass.bin(*context.draws, sky_light_view(pipeline, index), context.filter);
        pass.for_each_tile(progress, [&](Worker& worker, int tile_index, const PixelRect& pixels) {
            const Tile* tile = pass.draw_tile(worker, tile_index, 1, Translucency::solid_if_dense);
            if (tile == nullptr || !tile->missing.empty()) return;
            for (int offset = 0; offset < tile_pixels; ++offset) {
                if (tile->depth[offset] == empty_depth) continue;
                // A float's exponent is the layer, and its mantissa the share of the next one.
                const float radius =
                    within(widest - tile->depth[offset] * per_depth, 1, (1 << (layer_count - 1)) - 0.1F);
                const auto bits = std::bit_cast<std::uint32_t>(radius);
                const std::uint32_t layer = (bits >> 23) - 127;
                const float wider = static_cast<float>(bits & 0x7FFFFF) * (weight / 0x800000);
                const int texel = (pixels.y + offset / tile_size) * ground_size + pixels.x + offset % tile_size;
                layers_[layer][texel] += weight - wider;
                layers_[layer + 1][texel] += wider;
            }
        });
    }
}

void GroundShadowPass::blur_and_fade() {
    parallel_for(layer_count, 1, [&](std::size_t layer) { blur_layer(layers_[layer], 1 << layer); });
    shadow_.blocked.resize(ground_texels);
    const glm::dvec2 half_footprint(size_.x / 2, size_.z / 2);
    parallel_for(ground_size, 64, [&](std::size_t y) {
        for (std::size_t x = 0, texel = y * ground_size; x < ground_size; ++x, ++texel) {
            float sum = 0;
            for (const Buffer<float>& layer : layers_) sum += layer[texel];
            const glm::dvec2 place = ((glm::dvec2(x, y) + 0.5) / double{ground_size} - 0.5) * side_;
            const double away = glm::length(glm::max(glm::abs(place) - half_footprint, 0.0)) / margin_;
            shadow_.blocked[texel] =
                within(sum / open_light_, 0, 1) * static_cast<float>(1 - glm::smoothstep(0.0, 1.0, away));
        }
    });
}

const GroundShadow& GroundShadowPass::draw(VisibilityPass& pass, const ShadingContext& context,
                                           const Environment& environment, const Scene& scene, const View& view,
                                           Progress& progress) {
    std::vector<SkyLight> lights = lights_on_floor(context);
    progress.begin_pass(lights.size() * ground_texels / tile_pixels);
    if (!scene_.matches(context) || lights != lights_) {
        scene_.forget();
        lights_ = std::move(lights);
        place(scene.bounds().value_or(Bounds()));
        cast_shadows(pass, context, progress);
        blur_and_fade();
        scene_.remember(context, environment);
    }
    shadow_.light = open_light_;
    shadow_.texels_per_unit = static_cast<float>(ground_size / side_);
    const glm::dvec3 eye = context.eye - centre_;
    shadow_.eye_texel = glm::dvec2(eye.x, eye.z) * (ground_size / side_) + (ground_size - 1) / 2.0;

    const PixelRect frame = view.pipeline.viewport.pixels();
    const auto shorter = static_cast<float>(std::min(frame.width, frame.height));
    const double pixel_size = context.rays.pixel_size * (context.rays.is_parallel ? 1 : glm::length(eye));
    const auto frames_across =
        static_cast<float>(glm::length(size_) / pixel_size) / static_cast<float>(std::max(frame.width, frame.height));
    shadow_.frame = {frame.width, frame.height};
    shadow_.fade_width = 0.14F * shorter;
    shadow_.fade_strength = within(2.5F - frames_across, 0, 1);
    return shadow_;
}

}  // namespace rastile::detail
