#include "render/light/lit_scene.hpp"

namespace rastile::detail {
namespace {

/// All that decides how much light a material blocks, and how much it gives back.
auto effect_on_light(const Material& m) {
    const auto placed = [](const TextureMap& map) {
        return std::tuple(map.texture.internals(), map.scale, map.offset, map.rotation, map.clamp, map.wrap_u,
                          map.wrap_v, map.pixelated, map.uv_set, map.channel, map.filter);
    };
    return std::tuple(m.opacity, m.alpha_mode, m.alpha_cutoff, clearness_of(m), m.color, m.specular, m.emissive,
                      m.metallic, m.unlit, placed(m.color_map), placed(m.opacity_map), placed(m.emissive_map));
}

/// Such a shader can change from frame to frame, through what it refers to.
bool is_shaped_by_shaders(const ShadingContext& context) {
    return context.view.draws->shaders.any(ShaderUse::has_alpha | ShaderUse::moves);
}

}  // namespace

bool LitScene::has_same_shapes(const DrawList& draws) const {
    return std::ranges::equal(instances_, draws.instances, [](const Instance& a, const Instance& b) {
        return &a.mesh.internals() == &b.mesh.internals() && a.model_to_world == b.model_to_world &&
               a.visible == b.visible;
    });
}

bool LitScene::matches(const ShadingContext& context, const EnvironmentLighting& sky) const {
    const auto has_same_materials = [](const Instance& a, const Instance& b) {
        return std::ranges::equal(a.materials, b.materials, {}, effect_on_light, effect_on_light);
    };
    return !was_shaped_by_shaders_ && !is_shaped_by_shaders(context) && keeps_levels_ == context.view.keeps_levels &&
           sky_.maps == sky.maps && sky_.turn == sky.turn && sky_.intensity == sky.intensity &&
           filter_ == context.view.filter && has_same_shapes(*context.view.draws) &&
           std::ranges::equal(instances_, context.view.draws->instances, has_same_materials);
}

void LitScene::remember(const ShadingContext& context, const Environment& environment, const EnvironmentLighting& sky) {
    instances_.assign(context.view.draws->instances.begin(), context.view.draws->instances.end());
    environment_ = environment;
    sky_ = sky;
    filter_ = context.view.filter;
    keeps_levels_ = context.view.keeps_levels;
    was_shaped_by_shaders_ = is_shaped_by_shaders(context);
}

void LitScene::forget() { *this = {}; }

}  // namespace rastile::detail
