#include "mujoco/staging.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace rastile::mujoco {
namespace {

Lamp to_lamp(const SceneLight& light) {
    return {.is_spot = light.type == SceneLight::Type::spot,
            .position = light.pos,
            .direction = detail::unit_or_zero(light.dir),
            .attenuation = light.attenuation,
            .cos_cutoff = light.cutoff <= 90 ? static_cast<float>(detail::cos_degrees(light.cutoff)) : -1,
            .exponent = light.cutoff <= 90 ? light.exponent : 0,
            .ambient = light.ambient,
            .diffuse = light.diffuse,
            .specular = light.specular};
}

/// The sky's cube has Y up.
const glm::mat4x3 world_to_sky({1, 0, 0}, {0, 0, -1}, {0, 1, 0}, {0, 0, 0});

/// From a pixel's column, row and 1 to the way that it looks, if the eye is the sky's centre.
std::optional<glm::mat3> pixel_to_sky(const View& view, const glm::vec3& centre) {
    const Eye& eye = view.eye;
    if (eye.orthographic != 0 || eye.pos != centre) return std::nullopt;
    const glm::vec3 across = view.right * (2 * eye.half_width / static_cast<float>(view.size.x)),
                    up = eye.up * view.pixel_at(0);
    const glm::vec3 corner =
        eye.forward * eye.near_plane + view.right * (eye.center - eye.half_width) + eye.up * eye.bottom;
    return glm::mat3(world_to_sky) * glm::mat3(across, up, corner + (across + up) / 2.0F);
}

/// Lays the unit triangle over the whole view.
glm::mat4 across_view(const View& view, float depth) {
    const Eye& eye = view.eye;
    const float scale = depth / eye.near_plane;
    const glm::vec3 width = view.right * (2 * eye.half_width * scale),
                    height = eye.up * ((eye.top - eye.bottom) * scale);
    const glm::vec3 middle =
        eye.pos + eye.forward * depth + (view.right * eye.center + eye.up * ((eye.top + eye.bottom) / 2)) * scale;
    return {glm::vec4(3.0F * width, 0), glm::vec4(3.0F * height, 0), glm::vec4(-eye.forward * depth, 0),
            glm::vec4(middle - 0.75F * (width + height), 1)};
}

bool is_unwrapped(GeomType type) { return type <= GeomType::box && type != GeomType::hfield; }

glm::mat4x3 scaled_by(const glm::vec3& scale, float offset = 0) {
    return {{scale.x, 0, 0}, {0, scale.y, 0}, {0, 0, scale.z}, {offset, offset, 0}};
}

}  // namespace

bool is_translucent(const Geom& geom, const State& state) {
    return geom.rgba.a < 0.995F || (geom.type == GeomType::plane && geom.has_behind_it(state.eye.pos));
}

Stage::Stage(Assets& assets, const State& state, const View& view) : assets_(assets), state_(state), view_(view) {
    look.eye = view.eye.pos, look.forward = view.eye.forward;
    for (const SceneLight& light : state.lights.first(std::min(state.lights.size(), most_lamps)))
        look.lamps.push_back(to_lamp(light));
    if (state.fog) look.fog = Fog{state.fog_color, assets.model.fog_start, assets.model.fog_end};
}

Surface& Stage::add(const Mesh& mesh, const glm::mat4& to_world, const Surface& surface, bool needs_alpha) {
    scene.instances.push_back({.mesh = mesh, .model_to_world = to_world, .shader = needs_alpha ? blending_ : solid_});
    return look.surfaces.emplace_back(surface);
}

Surface& Stage::add(const Part& part) {
    const Geom& geom = *part.geom;
    farthest_ = std::max(
        farthest_, glm::distance(part.centre, look.eye) +
                       glm::length(glm::vec3(part.reach({1, 0, 0}), part.reach({0, 1, 0}), part.reach({0, 0, 1}))));
    const bool is_wire = state_.wireframe && part.is_lit;
    Surface surface{.kind = is_translucent(geom, state_) ? Surface::Kind::translucent : Surface::Kind::opaque,
                    .color = geom.rgba,
                    .is_lit = part.is_lit,
                    .emission = geom.emission,
                    .specular = geom.specular,
                    .shininess = geom.shininess * 128,
                    .normal_sign = part.is_turned_over ? -1.0F : 1.0F,
                    .wire_width = is_wire ? assets_.model.line_width : 0};
    if (part.is_turned_over && geom.type == GeomType::plane) surface.color.a *= 0.3F;
    if (part.is_textured && geom.matid >= 0 && geom.texid >= 0) apply_texture(geom, surface);
    const bool is_clipped =
        look.clip_plane && height_above(*look.clip_plane, part.centre) < part.reach(*look.clip_plane);
    return add(is_wire ? part.shape->wire() : part.shape->lit(), part.to_world, surface,
               is_wire || is_clipped || surface.kind != Surface::Kind::opaque);
}

void Stage::apply_texture(const Geom& geom, Surface& surface) {
    const WatchedTexture& texture = assets_.texture(geom.texid);
    surface.texture = &texture;
    const glm::vec3 size = glm::mix(glm::vec3(1), geom.size, glm::greaterThan(geom.size, glm::vec3(0)));
    const glm::vec3 repeat = glm::vec3(geom.texrepeat, 0) * (geom.texuniform != 0 ? size : glm::vec3(1));
    if (texture.is_cube) {
        if (geom.texuniform != 0) surface.mapping = scaled_by(geom.size);
    } else if (geom.texcoord != 0 && !assets_.model.unwraps_shapes) {
        surface.maps_uvs = true;
    } else if (geom.texcoord != 0 || (assets_.model.unwraps_shapes && is_unwrapped(geom.type))) {
        const bool is_endless = geom.type == GeomType::plane && (geom.size.x <= 0 || geom.size.y <= 0);
        surface.maps_uvs = true;
        surface.mapping = scaled_by(repeat, is_endless ? -0.5F : 0);
    } else {
        // It is projected along Z. Shapes with a `dataid` have their true size, and the others are scaled to it.
        surface.mapping =
            scaled_by(repeat * glm::vec3(0.5F, -0.5F, 0) / (geom.dataid >= 0 ? size : glm::vec3(1)), -0.5F);
    }
}

void Stage::add_sky() {
    const std::optional<int> texture = state_.skybox ? assets_.sky_texture() : std::nullopt;
    if (!texture) return;
    const glm::vec3 eye = state_.eye.pos;
    const float distance = 0.7F * view_.eye.far_plane;
    glm::mat4 to_world(distance);
    to_world[3] = {eye, 1};
    const std::optional<glm::mat3> pixel_mapping = pixel_to_sky(view_, eye);
    // The sky is a cylinder, which hides what is beyond it. If nothing is, one triangle is quicker.
    const bool is_backdrop = pixel_mapping && !state_.fog && farthest_ < distance / 2;
    add((is_backdrop ? assets_.unit.triangle : assets_.unit.sky).lit(),
        is_backdrop ? across_view(view_, distance) : to_world,
        {.is_lit = false,
         .texture = &assets_.texture(*texture),
         .mapping = world_to_sky,
         .pixel_mapping = pixel_mapping},
        false);

    const auto floor = std::ranges::find_if(state_.geoms, [](const Geom& geom) {
        return geom.type == GeomType::plane && geom.size.x == 0 && geom.size.y == 0;
    });
    if (!state_.haze || floor == state_.geoms.end()) return;
    const float height = glm::dot(eye - floor->pos, floor->z_axis());
    const glm::mat3 axes = glm::transpose(floor->rows);
    to_world = {glm::vec4(axes[0] * distance, 0), glm::vec4(axes[1] * distance, 0), glm::vec4(axes[2] * height, 0),
                glm::vec4(eye - axes[2] * height, 1)};
    if (height > 0 && detail::is_finite(glm::dmat4(to_world)))
        add(assets_.unit.haze.lit(), to_world,
            {.kind = Surface::Kind::haze, .color = {state_.haze_color, 1}, .is_lit = false}, true);
}

}  // namespace rastile::mujoco
