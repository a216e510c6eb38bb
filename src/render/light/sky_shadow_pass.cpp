#include "render/light/sky_shadow_pass.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

constexpr float deepest_step = 65000;

/// A small, bright light casts a crisp shadow, and needs a fine map for it.
int sky_map_size(const SkyLight& light, float share_of_all) {
    constexpr float coarsest = 384;
    const float wanted = 16 / std::max(light.spread, 1e-3F),
                affordable = std::clamp(share_of_all * 40000, coarsest, 2048.0F);
    return static_cast<int>(std::clamp(wanted, coarsest, affordable)) / tile_size * tile_size;
}

/// Along the light, over the whole scene, with an empty rim.
Pipeline sky_pipeline(const SkyShadow& shadow, const WorldBox& scene) {
    glm::dmat4 pose = Camera::look_at(shadow.light.direction, {}).camera_to_world;
    pose[3] = {scene.centre(), 1};
    const glm::dvec3 extent =
        glm::max(transform_box(invert(pose), scene).high, glm::length(scene.high - scene.low) * 0.05 + 1e-30);
    pose[3] = {transform_point(pose, {0, 0, extent.z * 1.2}), 1};
    const double size = shadow.size, side = 2 * std::max(extent.x, extent.y) * size / (size - 8);
    return {{pose, Orthographic{side}, extent.z * 0.1, extent.z * 2.3}, {0, 0, size, size}};
}

void describe_sky_map(const Pipeline& light, const glm::dvec3& centre, SkyShadow& shadow) {
    constexpr double rounding_steps = 4;
    const double half = shadow.size / 2.0;
    const glm::dmat4 ndc_to_map =
        multiply(translation({half - 0.5, half - 0.5, rounding_steps}), scaling({half, -half, deepest_step}));
    const glm::dmat4 to_light = multiply(light.camera.matrix(), translation(centre));
    shadow.to_map = multiply(ndc_to_map, multiply(light.projection.reversed_matrix(), to_light));
    shadow.texel_size = static_cast<float>(1 / (light.projection.matrix()[0][0] * half));
}

void store_depths(const Tile* tile, const PixelRect& pixels, int size, std::uint16_t* map) {
    for (int y = 0; y < tile_size; ++y) {
        std::uint16_t* row = map + std::ptrdiff_t{pixels.y + y} * size + pixels.x;
        if (tile == nullptr) std::fill_n(row, tile_size, 0);
        if (tile == nullptr) continue;
        const float* depths = &tile->depth[sample_offset(0, y, 0)];
        for (int x = 0; x < tile_size; ++x)
            row[x] = static_cast<std::uint16_t>(std::max(static_cast<int>(depths[x] * deepest_step), 0));
    }
}

/// All that decides how much light a material blocks.
auto blocking_of(const Material& m) {
    const auto placed = [](const TextureMap& map) {
        return std::tuple(map.texture.internals(), map.scale, map.offset, map.rotation, map.clamp, map.wrap_u,
                          map.wrap_v, map.pixelated, map.uv_set, map.channel, map.filter);
    };
    return std::tuple(m.opacity, m.alpha_mode, m.alpha_cutoff, clearness_of(m), placed(m.color_map),
                      placed(m.opacity_map));
}

}  // namespace

bool ShadowedScene::matches(const ShadingContext& context) const {
    const auto is_same = [](const Instance& a, const Instance& b) {
        return &a.mesh.internals() == &b.mesh.internals() && a.model_to_world == b.model_to_world &&
               a.visible == b.visible && std::ranges::equal(a.materials, b.materials, {}, blocking_of, blocking_of);
    };
    return environment_.internals().get() == context.environment->maps && turn_ == context.environment->turn &&
           filter_ == context.filter && std::ranges::equal(instances_, context.draws->instances, is_same);
}

void ShadowedScene::remember(const ShadingContext& context, const Environment& environment) {
    instances_.assign(context.draws->instances.begin(), context.draws->instances.end());
    environment_ = environment;
    turn_ = context.environment->turn;
    filter_ = context.filter;
}

View sky_light_view(const Pipeline& pipeline, std::size_t index) {
    // Multiples of the golden ratio spread evenly, however few of them are taken.
    const double turns = 0.5 + static_cast<double>(index) * std::numbers::phi;
    const auto threshold = static_cast<float>(turns - std::floor(turns));
    return {.pipeline = pipeline,
            .area = pipeline.viewport.pixels(),
            .sees_every_back = true,
            .most_transmission = threshold,
            .least_opacity = threshold};
}

void SkyShadowPass::allocate(const EnvironmentLighting& lighting) {
    const float all = luminance(lighting.maps->mean_radiance()) * 4 * std::numbers::pi_v<float> + 1e-30F;
    shadows_.clear();
    std::size_t texels = 0;
    for (SkyLight light : lighting.maps->lights()) {
        light.direction = lighting.to_world(light.direction);
        const int size = sky_map_size(light, luminance(light.flux) / all);
        if (light.direction != glm::vec3(0)) shadows_.push_back({light, size});
        texels += std::size_t{1} * size * size;
    }
    depths_.resize(texels + max_lanes);
}

void SkyShadowPass::draw(VisibilityPass& pass, const ShadingContext& context, const Environment& environment,
                         Progress& progress, EnvironmentLighting& lighting) {
    const WorldBox& box = context.draws->box;
    const bool is_current = scene_.matches(context);
    if (!is_current) {
        scene_.forget();
        allocate(lighting);
    }
    progress.begin_pass(depths_.size() / tile_pixels);
    std::uint16_t* map = depths_.data();
    for (std::size_t index = 0; !is_current && index < shadows_.size(); ++index) {
        SkyShadow& shadow = shadows_[index];
        const Pipeline pipeline = sky_pipeline(shadow, box);
        describe_sky_map(pipeline, box.centre(), shadow);
        pass.bin(*context.draws, sky_light_view(pipeline, index), context.filter);
        pass.for_each_tile(progress, [&](Worker& worker, int tile, const PixelRect& pixels) {
            store_depths(pass.draw_tile(worker, tile, 1, Translucency::solid_if_dense), pixels, shadow.size, map);
        });
        shadow.depth = std::exchange(map, map + std::ptrdiff_t{shadow.size} * shadow.size);
    }
    if (!is_current) scene_.remember(context, environment);
    lighting.shadows = shadows_;
    lighting.eye_from_centre = context.eye - box.centre();
}

}  // namespace rastile::detail
