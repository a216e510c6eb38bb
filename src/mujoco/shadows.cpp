// MuJoCo draws a map of 4096² texels for each lamp, which is most of its frame on a CPU. Only the rectangle that holds
// casters is drawn here. It keeps MuJoCo's texels where those are large enough to show, and otherwise joins them.
#include "mujoco/shadows.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace rastile::mujoco {
namespace {

/// Texels are joined until this many span the picture's height, or this many its pixels, whichever is finer.
constexpr float texels_per_picture = 512, texels_per_pixel = 1.5F;
/// Fewer would save little time. Casters that reach far out of view could ask for any number.
constexpr float least_texels = 384 * 384, most_texels = 2048 * 2048;

/// What a lamp's whole map covers. Its coordinates run from −1 to 1, with y down.
struct LampView {
    LampView(const Model& model, const SceneLight& light)
        : position(light.pos), forward(detail::unit_or_zero(light.dir)), is_spot(light.type == SceneLight::Type::spot) {
        up = glm::cross(forward, {-1, 0, 0});
        up = glm::normalize(glm::dot(up, up) > 0.01F ? up : glm::cross(forward, {0, 1, 0}));
        right = glm::cross(forward, up);
        const float half_angle = std::min(80.0F, light.cutoff * model.shadow_scale);
        half_side = is_spot ? static_cast<float>(detail::tan_degrees(half_angle)) : model.shadow_clip;
    }

    float depth_of(const glm::vec3& point) const { return glm::dot(point - position, forward); }
    float scale_at(const glm::vec3& point) const { return is_spot ? depth_of(point) : 1; }
    glm::vec3 toward(const glm::vec3& point) const { return is_spot ? point - position : forward; }
    glm::vec2 project(const glm::vec3& point) const {
        return glm::vec2(glm::dot(point - position, right), -glm::dot(point - position, up)) /
               (half_side * scale_at(point));
    }

    glm::vec3 position, forward, up{}, right{};
    bool is_spot;
    float half_side = 0;
};

struct Rectangle {
    bool empty() const { return !(low.x < high.x && low.y < high.y); }
    void include(const glm::vec2& point) { low = glm::min(low, point), high = glm::max(high, point); }

    glm::vec2 low{1}, high{-1};
};

Rectangle footprint(const Part& part, const LampView& lamp, float near_plane) {
    Rectangle result;
    const float depth = lamp.depth_of(part.centre), reach = part.reach(lamp.forward);
    if (depth + reach < near_plane) return result;
    if (lamp.is_spot && depth - reach < near_plane) return {glm::vec2(-1), glm::vec2(1)};
    for (int corner = 0; corner < 8; ++corner) {
        const glm::vec3 signs = glm::vec3(corner & 1, corner >> 1 & 1, corner >> 2) * 2.0F - 1.0F;
        result.include(glm::clamp(
            lamp.project(part.centre + glm::mat3(part.to_world) * (part.shape->half_size * signs)), -1.0F, 1.0F));
    }
    return result;
}

/// A floor would fill the map, and shadows nothing that stands on it.
bool shadows_nothing(const Part& plane, std::span<const Part> parts, const LampView& lamp) {
    const glm::vec3 normal = plane.geom->z_axis(),
                    away = glm::dot(lamp.toward(plane.geom->pos), normal) > 0 ? normal : -normal;
    return std::ranges::none_of(parts, [&](const Part& other) {
        const float reach = other.geom->type == GeomType::plane ? other.reach(away) : 0;
        return other.geom != plane.geom &&
               glm::dot(other.centre - plane.geom->pos, away) + reach > 1e-4F * plane.reach(lamp.right);
    });
}

/// Whether the part is out of view, and its shadow leads further out.
bool falls_out_of_view(const Part& part, const LampView& lamp, const std::array<glm::vec4, 4>& sides) {
    return std::ranges::any_of(sides, [&](const glm::vec4& side) {
        const float highest = height_above(side, part.centre) + part.reach(side);
        return highest < 0 && (lamp.is_spot ? highest <= height_above(side, lamp.position)
                                            : glm::dot(glm::vec3(side), lamp.forward) <= 0);
    });
}

/// How far a fragment's position can lie from its surface, since vertices are rounded to a fraction of a pixel.
glm::vec4 position_error(const View& view) {
    const Eye& eye = view.eye;
    const glm::vec4 one(0, 0, 0, 1);
    const glm::vec4 growth = eye.orthographic != 0 ? one : plane_through(eye.pos, eye.forward) / eye.near_plane;
    return growth * (view.pixel_at(0) / 32) + one * (eye.far_plane * 0x1p-22F);
}

}  // namespace

void draw_shadow_map(Renderer& renderer, const Model& model, std::span<const Part> parts, const SceneLight& light,
                     const View& view, ShadowMap& map) {
    const LampView lamp(model, light);
    const std::array<glm::vec4, 4> sides = view.side_planes();
    const float full_side = static_cast<float>(model.shadow_size - 2), near_plane = view.eye.near_plane;
    const float fineness = std::max(texels_per_pixel, texels_per_picture / static_cast<float>(view.size.y));
    Scene casters;
    Rectangle covered;
    float wanted_side = 1;
    for (const Part& part : parts) {
        if (part.geom->is_decoration() || falls_out_of_view(part, lamp, sides)) continue;
        const Rectangle own = footprint(part, lamp, near_plane);
        if (own.empty() || (part.geom->type == GeomType::plane && shadows_nothing(part, parts, lamp))) continue;
        covered.include(own.low), covered.include(own.high);
        const float span = 2 * lamp.half_side * std::max(lamp.scale_at(part.centre), near_plane);
        wanted_side = std::max(wanted_side, span * fineness / view.pixel_at(glm::distance(part.centre, view.eye.pos)));
        casters.instances.push_back({.mesh = part.shape->plain(), .model_to_world = part.to_world});
    }
    map.depths.values.clear();
    if (covered.empty() || !(lamp.half_side > 0) || !detail::is_finite(lamp.position + lamp.up)) return;

    const glm::vec2 share = (covered.high - covered.low) / 2.0F;
    const auto side_for = [&](float texels) { return std::sqrt(texels / (share.x * share.y)); };
    const float side =
        std::ceil(std::min(full_side, std::clamp(wanted_side, side_for(least_texels), side_for(most_texels))));
    const glm::vec2 first = glm::floor((covered.low + 1.0F) * (side / 2));
    const glm::ivec2 size = glm::max(glm::ceil((covered.high + 1.0F) * (side / 2)) - first, 1.0F);
    const Camera camera{
        .camera_to_world = {glm::dvec4(lamp.right, 0), glm::dvec4(lamp.up, 0), glm::dvec4(-lamp.forward, 0),
                            glm::dvec4(lamp.position, 1)},
        .lens = lamp.is_spot ? Lens(Canvas{2 * lamp.half_side, 2 * lamp.half_side}) : Orthographic{2 * lamp.half_side},
        .near_plane = near_plane,
        .far_plane = view.eye.far_plane};
    Frame frame;
    frame.depth = std::move(map.depths);
    renderer.render(casters, camera,
                    {.width = size.x,
                     .height = size.y,
                     .viewport = Viewport{-first.x, -first.y, side, side},
                     .depth = true,
                     .color = false},
                    frame);

    const float texel = 2 * lamp.half_side / side;
    const glm::vec4 depth = plane_through(lamp.position, lamp.forward),
                    scale = lamp.is_spot ? depth : glm::vec4(0, 0, 0, 1);
    map = {.across = plane_through(lamp.position, lamp.right) / texel + scale * (side / 2 - first.x),
           .down = plane_through(lamp.position, -lamp.up) / texel + scale * (side / 2 - first.y),
           .scale = scale,
           .depth = depth,
           .right = lamp.right,
           .up = lamp.up,
           .texel = texel,
           .least_bias = position_error(view),
           .depths = std::move(frame.depth)};
}

}  // namespace rastile::mujoco
