#include "mujoco/scene_renderer.hpp"

#include <algorithm>
#include <cstring>

#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"

namespace rastile::mujoco {
namespace {

/// A plane itself, or the top of a box.
glm::vec4 mirror_plane(const Geom& geom) {
    return plane_through(geom.pos + geom.z_axis() * (geom.type == GeomType::box ? geom.size.z : 0), geom.z_axis());
}

/// Only the first that could reflect does.
const Geom* find_mirror(const State& state) {
    const auto found = std::ranges::find_if(state.geoms, [&](const Geom& geom) {
        return (geom.type == GeomType::plane || geom.type == GeomType::box) && geom.reflectance > 0 &&
               !is_translucent(geom, state);
    });
    if (!state.reflection || found == state.geoms.end()) return nullptr;
    const glm::vec4 plane = mirror_plane(*found);
    return detail::is_finite(plane) && height_above(plane, state.eye.pos) >= 0 ? &*found : nullptr;
}

Cull cull_of(const State& state) { return state.cull_face ? Cull::back : Cull::none; }

/// Calls `copy(from, to)` with the place at which each row of a frame starts, and the one where it belongs.
void for_each_row(const glm::ivec2& size, const auto& copy) {
    for (std::ptrdiff_t y = 0; y < size.y; ++y) copy(y * size.x, (size.y - 1 - y) * size.x);
}

}  // namespace

void SceneRenderer::draw(Renderer& renderer, const State& state, const Outputs& outputs) {
    const detail::StandardFloats floats;
    const View view(state.eye, outputs.size);
    assets_.begin_frame();
    parts_.collect(assets_, state);
    if (!outputs.color.empty()) {
        do draw_color(renderer, state, view, outputs.color);
        while (assets_.update_sampled_textures());
    }
    if (!outputs.depth.empty() || !outputs.geom_places.empty()) draw_data(renderer, state, view, outputs);
}

RenderOptions SceneRenderer::color_options(const State& state, const View& view) const {
    return {.width = view.size.x,
            .height = view.size.y,
            .samples = assets_.model.samples > 0 ? 4 : 1,
            .background = {0, 0, 0, 255},
            .cull = cull_of(state),
            .srgb_levels = true};
}

void SceneRenderer::draw_color(Renderer& renderer, const State& state, const View& view, std::span<glm::u8vec3> color) {
    Stage stage(assets_, state, view);
    for (std::size_t k = 0; k < stage.look.lamps.size() && state.shadow && assets_.model.shadow_size > 2; ++k) {
        const SceneLight& light = state.lights[k];
        if (light.castshadow == 0) continue;
        draw_shadow_map(renderer, assets_.model, state.wireframe ? std::span<const Part>() : parts_.solids(), light,
                        view, shadows_[k]);
        stage.look.lamps[k].shadow = &shadows_[k];
    }
    const Geom* mirror = find_mirror(state);
    if (mirror != nullptr) {
        draw_reflection(renderer, state, view, *mirror);
        stage.look.reflection = &reflection_.color;
    }

    const std::vector<Part> parts = parts_.with_lines(view, assets_.model.samples > 0);
    for (const Part& part : parts) {
        if (is_translucent(*part.geom, state) && (state.additive || part.geom->rgba.a <= 0)) continue;
        Surface& surface = stage.add(part);
        if (part.geom == mirror) surface.mirror_normal = mirror->z_axis();
    }
    stage.add_sky();
    renderer.render(stage.scene, view.camera(), color_options(state, view), picture_);
    if (state.additive) add_translucent_light(renderer, state, view, parts);

    const std::uint8_t* pixels = picture_.color.pixels.data();
    for_each_row(view.size, [&](std::ptrdiff_t from, std::ptrdiff_t to) {
        // Each copy's fourth byte is replaced by the next one's first.
        auto* row = reinterpret_cast<std::uint8_t*>(&color[to]);
        const std::ptrdiff_t last = view.size.x - 1;
        for (std::ptrdiff_t x = 0; x < last; ++x) std::memcpy(row + 3 * x, pixels + 4 * (from + x), 4);
        std::memcpy(row + 3 * last, pixels + 4 * (from + last), 3);
    });
}

/// What stands before the mirror, dimmed, with no shadows and no sky.
void SceneRenderer::draw_reflection(Renderer& renderer, const State& state, const View& view, const Geom& mirror) {
    const glm::vec4 plane = mirror_plane(mirror);
    const View behind = view.mirrored(plane);
    Stage stage(assets_, state, behind);
    stage.look.clip_plane = plane;
    for (const Part& part : parts_.with_lines(behind, assets_.model.samples > 0)) {
        if (part.geom == &mirror || height_above(plane, part.centre) + part.reach(plane) <= 0) continue;
        stage.add(part).color *= glm::vec4(glm::vec3(mirror.reflectance), 1);
    }
    renderer.render(stage.scene, behind.camera(), color_options(state, behind), reflection_);
}

void SceneRenderer::add_translucent_light(Renderer& renderer, const State& state, const View& view,
                                          std::span<const Part> parts) {
    constexpr float share = 1.0F / 16;
    Stage stage(assets_, state, view);
    stage.look.additive_share = share;
    for (const Part& part : parts) stage.add(part);
    RenderOptions options = color_options(state, view);
    options.float_color = true;
    renderer.render(stage.scene, view.camera(), options, other_);
    std::ranges::transform(picture_.color.pixels, other_.float_color.values, picture_.color.pixels.begin(),
                           [](float level, float added) {
                               return static_cast<std::uint8_t>(std::min(255.0F, level + added * (255 / share) + 0.5F));
                           });
}

/// Every geom that has a segment is solid here, however translucent it looks.
void SceneRenderer::draw_data(Renderer& renderer, const State& state, const View& view, const Outputs& outputs) {
    Scene scene;
    for (const Part& part : parts_.with_lines(view, false)) {
        const auto place = static_cast<std::int32_t>(part.geom - state.geoms.data());
        if (part.geom->segid >= 0)
            scene.instances.push_back({.mesh = part.shape->plain(), .model_to_world = part.to_world, .id = place});
    }
    const RenderOptions options{.width = view.size.x,
                                .height = view.size.y,
                                .cull = cull_of(state),
                                .depth = !outputs.depth.empty(),
                                .object_ids = !outputs.geom_places.empty(),
                                .color = false};
    renderer.render(scene, view.camera(), options, other_);
    for_each_row(view.size, [&](std::ptrdiff_t from, std::ptrdiff_t to) {
        if (options.object_ids) std::copy_n(&other_.object_ids.values[from], view.size.x, &outputs.geom_places[to]);
        if (!options.depth) return;
        const float* depths = &other_.depth.values[from];
        std::replace_copy(depths, depths + view.size.x, &outputs.depth[to], 0.0F, view.eye.far_plane);
    });
}

}  // namespace rastile::mujoco
