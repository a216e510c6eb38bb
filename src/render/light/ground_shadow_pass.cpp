#include "render/light/ground_shadow_pass.hpp"

#include "base/srgb.hpp"
#include "render/light/ground_layers.hpp"
#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

constexpr int ground_size = GroundShadow::size, ground_texels = ground_size * ground_size;
/// Lower lights give the floor next to nothing.
constexpr float lowest_light = 0.08F;

/// The sky's lights in world axes, and then the scene's own. A floor whose shadow must end inside the frame suits no
/// hard edge, so each lamp becomes a small soft box, far off, that gives the scene's centre the same light.
void list_lights(const EnvironmentLighting& sky, bool is_broad, std::span<const Light> lamps, const WorldBox& box,
                 std::vector<SkyLight>& lights) {
    constexpr float soft_box_spread = 0.2F;
    lights = is_broad ? sky.maps->broad_lights() : sky.maps->lights();
    for (SkyLight& light : lights) {
        light.direction = sky.to_world(light.direction);
        light.flux *= sky.intensity / std::numbers::pi_v<float>;
    }
    for (const Light& lamp : lamps) {
        glm::dvec3 from = lamp.from, color = srgb_to_linear(lamp.color) * lamp.intensity;
        if (lamp.type != Light::Type::directional) {
            from = lamp.position - box.centre();
            const double distance = glm::length(from), radius = glm::length(box.high - box.low) / 2;
            const bool misses = lamp.type == Light::Type::spot &&
                                glm::dot(unit_or_zero(from), unit_or_zero(lamp.position - lamp.target)) <
                                    cos_degrees(lamp.angle) - radius / distance;
            // One that is among the scene's parts throws no shadow of the whole.
            if (distance <= radius || misses || lamp.range.value_or(distance) < distance) continue;
            color /= distance * distance;
        }
        lights.push_back({unit_or_zero(from), glm::min(color, double{brightest_light}), 0, soft_box_spread});
    }
}

/// A surface that lets some light through blocks that share of the lights, and no others, which needs neither noise
/// nor a pattern. Glass blocks more, as it bends light away. Lines are far thinner than they are drawn, so they block
/// few.
View sky_light_view(const Pipeline& pipeline, std::size_t index) {
    constexpr float share_that_lines_block = 0.1F;
    // Multiples of the golden ratio spread evenly, however few of them are taken.
    const double turns = 0.5 + static_cast<double>(index) * std::numbers::phi;
    const auto threshold = static_cast<float>(turns - std::floor(turns));
    return {.pipeline = pipeline,
            .area = pipeline.viewport.pixels(),
            .sees_every_back = true,
            .most_transmission = threshold * (2 - threshold),
            .least_opacity = threshold,
            .sees_lines = threshold < share_that_lines_block};
}

/// How far the scene reaches across the viewport, where 1 is just to its farthest edge.
double reach_across(const Scene& scene, const Pipeline& pipeline) {
    const glm::dmat4 rows = glm::transpose(multiply(pipeline.projection.matrix(), pipeline.camera.matrix()));
    const SceneExtent extent(scene);
    const auto fits_within = [&](double limit) {
        return std::ranges::all_of(std::array{rows[0], -rows[0], rows[1], -rows[1]}, [&](const glm::dvec4& side) {
            const glm::dvec4 plane = side - rows[3] * limit;
            return extent.reach(plane) + plane.w <= 0;
        });
    };
    double inside = 0.5, outside = 2.5;
    for (int step = 0; step < 7; ++step)
        (fits_within((inside + outside) / 2) ? outside : inside) = (inside + outside) / 2;
    return outside;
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

void GroundShadowPass::place(const ShadingContext& context, const Scene& scene) {
    upright_ = context.lighting.upright;
    const auto stood_up = [&](const glm::dvec3& a, const glm::dvec3& b) {
        return Bounds{glm::min(upright_(a), upright_(b)), glm::max(upright_(a), upright_(b))};
    };
    const Bounds stored = scene.bounds().value_or(Bounds());
    const DrawList& draws = *context.view.draws;
    Bounds bounds = draws.shaders.any(ShaderUse::moves) ? stood_up(draws.box.low, draws.box.high)
                                                        : stood_up(stored.min, stored.max);
    bounds.min.y = upright_(stored.min).y;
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
        const glm::dvec3 direction = upright_(lights_[index].direction);
        if (direction.y < lowest_light) continue;
        const float weight = luminance(lights_[index].flux) * static_cast<float>(direction.y);
        open_light_ += weight;

        // The camera's distances are heights, from a little below the floor.
        const glm::dvec3 rise = direction / direction.y;
        const double below = side_ * 0.01, range = size_.y + 2 * below;
        const glm::dmat4 pose({1, 0, 0, 0}, {0, 0, -1, 0}, {-rise, 0}, {centre_ - rise * below, 1});
        const Pipeline pipeline({multiply(upright_.to_world(), pose), Orthographic{side_}, 0, range},
                                {0, 0, ground_size, ground_size});
        const double blur_per_height =
            1.3 * lights_[index].spread / (direction.y * std::sqrt(direction.y)) * ground_size / side_;
        const GroundLight light{.weight = weight,
                                .widest = static_cast<float>((range - below) * blur_per_height),
                                .per_depth = static_cast<float>(range * blur_per_height)};

        pass.bin(context, sky_light_view(pipeline, index));
        pass.for_each_tile(progress, [&](Worker& worker, int tile_index, const PixelRect& /*pixels*/) {
            const Tile* tile = pass.draw_tile(worker, tile_index, 1, Translucency::solid_if_dense);
            if (tile != nullptr && tile->missing.empty()) add_to_ground_layers(*tile, light, ground_size, layers_);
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

void GroundShadowPass::fit_to_view(const ShadingContext& context, const Scene& scene, const View& view) {
    const glm::dvec3 eye = upright_(context.view.eye) - centre_;
    shadow_.texels_per_unit = static_cast<float>(ground_size / side_);
    shadow_.eye_texel = glm::dvec2(eye.x, eye.z) * (ground_size / side_) + (ground_size - 1) / 2.0;

    // The fade leaves room for the contact under a model that fills the frame, and ends once the scene runs well past
    // it.
    constexpr float widest_fade = 0.14F, narrowest_fade = 0.05F, fade_per_room = 0.7F, reach_without_fade = 2.5F;
    const PixelRect frame = view.pipeline.viewport.pixels();
    const auto across = static_cast<float>(reach_across(scene, view.pipeline));
    shadow_.frame = {frame.width, frame.height};
    shadow_.fade_width = within((1 - across) * fade_per_room, narrowest_fade, widest_fade) *
                         static_cast<float>(std::min(frame.width, frame.height));
    shadow_.fade_strength = within(reach_without_fade - across, 0, 1);
}

const GroundShadow& GroundShadowPass::draw(VisibilityPass& pass, const ShadingContext& context,
                                           const Environment& environment, EnvironmentLighting sky,
                                           std::span<const Light> lamps, const Scene& scene, const View& view,
                                           Progress& progress) {
    const Environment& source = context.lighting.is_under_sky ? environment : Environment::studio();
    if (!context.lighting.is_under_sky) sky = {.maps = source.internals().get(), .turn = sky.turn};
    list_lights(sky, !context.lighting.is_under_sky, context.lighting.is_under_sky ? lamps : lamps.first(0),
                context.view.draws->box, new_lights_);
    progress.begin_pass(new_lights_.size() * ground_texels / tile_pixels);
    if (!scene_.matches(context, sky) || new_lights_ != lights_ || upright_.is_z != context.lighting.upright.is_z) {
        scene_.forget();
        lights_ = new_lights_;
        place(context, scene);
        cast_shadows(pass, context, progress);
        blur_and_fade();
        scene_.remember(context, source, sky);
    }
    shadow_.light = open_light_;
    fit_to_view(context, scene, view);
    return shadow_;
}

}  // namespace rastile::detail
