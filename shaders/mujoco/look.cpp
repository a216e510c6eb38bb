// Each vertex is lit by Blinn-Phong with a local viewer, as in section 2.14 of the OpenGL 2.1 specification, and the
// texture multiplies the result. MuJoCo adds each lamp that casts shadows in a pass of its own, so each of those has
// its own varying, and its own clamp.
#include "shaders/mujoco/look.hpp"

#include <algorithm>
#include <bit>

namespace rastile::mujoco {
namespace {

struct Lit {
    glm::vec3 unshadowed;
    float alpha;
    glm::vec3 texture_point;
    float depth;
    std::array<glm::vec3, most_lamps> by_lamp;
    glm::vec3 edge_distances;
};

Floats heights_above(const glm::vec4& plane, const Floats3& point) { return dot(point, glm::vec3(plane)) + plane.w; }

/// Good to three digits, for a `base` from 0 to 1. `std::pow` would differ between machines.
float power(float base, float exponent) {
    if (exponent == 0) return 1;
    const auto bits = std::bit_cast<std::int32_t>(std::max(base, 1e-30F));
    const auto whole = (bits - std::bit_cast<std::int32_t>(0.70710678F)) >> 23;
    const float mantissa = std::bit_cast<float>(bits - whole * (1 << 23)), s = (mantissa - 1) / (mantissa + 1);
    const float log = exponent * (static_cast<float>(whole) + s * (2.88539F + s * s * (0.9618F + s * s * 0.5771F)));
    if (!(log > -20 && log < 20)) return 0;
    const int steps = static_cast<int>(log);
    const float rest = (log - static_cast<float>(steps)) * 0.69314718F;
    return std::bit_cast<float>((steps + 127) << 23) * (1 + rest * (1 + rest * (0.495F + rest * 0.137F)));
}

glm::vec3 blinn_phong(const Lamp& lamp, const Surface& surface, const glm::vec3& position, const glm::vec3& normal,
                      const glm::vec3& to_eye) {
    glm::vec3 to_lamp = -lamp.direction;
    float strength = 1;
    if (lamp.is_spot) {
        const float distance = glm::distance(lamp.position, position);
        to_lamp = (lamp.position - position) / distance;
        const float off_axis = -glm::dot(to_lamp, lamp.direction);
        if (off_axis < lamp.cos_cutoff) return glm::vec3(0);
        strength = power(off_axis, lamp.exponent) / glm::dot(lamp.attenuation, {1, distance, distance * distance});
    }
    const float facing = glm::dot(normal, to_lamp);
    glm::vec3 light = (lamp.ambient + lamp.diffuse * std::max(facing, 0.0F)) * glm::vec3(surface.color);
    if (facing > 0 && surface.specular != 0) {
        const float highlight = glm::dot(normal, glm::normalize(to_lamp + to_eye));
        // Most vertices are far from a highlight, where it is below e⁻⁷.
        if ((1 - highlight) * surface.shininess < 7)
            light += lamp.specular * (surface.specular * power(highlight, surface.shininess));
    }
    return light * strength;
}

Lit light_vertex(const Look& look, const Vertex& vertex) {
    const Surface& surface = look.surfaces[vertex.instance];
    const glm::vec3 position = vertex.world_position();
    Lit lit{};
    lit.unshadowed = surface.color;
    lit.alpha = surface.color.a * vertex.color.a;
    lit.texture_point = surface.mapping * glm::vec4(surface.maps_uvs ? glm::vec3(vertex.uv, 0) : vertex.position, 1);
    lit.depth = glm::dot(position - look.eye, look.forward);
    if (surface.wire_width != 0)
        lit.edge_distances = {vertex.attributes[0], vertex.attributes[1], vertex.attributes[2]};
    if (!surface.is_lit) return lit;

    constexpr float ambient_without_lamps = 0.3F;
    const glm::vec3 normal = vertex.world_normal() * surface.normal_sign, to_eye = glm::normalize(look.eye - position);
    lit.unshadowed *= surface.emission + (look.lamps.empty() ? ambient_without_lamps : 0);
    for (std::size_t k = 0; k < look.lamps.size(); ++k) {
        const glm::vec3 light = blinn_phong(look.lamps[k], surface, position, normal, to_eye);
        if (look.lamps[k].shadow != nullptr && surface.kind == Surface::Kind::opaque) {
            lit.by_lamp[k] = glm::clamp(light, 0.0F, 1.0F);
        } else {
            lit.unshadowed += light;
        }
    }
    lit.unshadowed = glm::clamp(lit.unshadowed, 0.0F, 1.0F);
    return lit;
}

/// 1 where the lamp reaches, by the nearest texel. None if it reaches them all.
std::optional<Floats> reach_of(const Lamp& lamp, const Fragments& f) {
    const ShadowMap& map = *lamp.shadow;
    if (map.depths.values.empty()) return std::nullopt;
    const Floats3 position = f.position();
    const Floats scale = heights_above(map.scale, position), depth = heights_above(map.depth, position);
    const Floats x = heights_above(map.across, position) / scale, y = heights_above(map.down, position) / scale;
    const auto width = static_cast<float>(map.depths.width), height = static_cast<float>(map.depths.height);
    Floats behind = 0;
    bool is_any_behind = false;
    for (std::size_t i = 0; i < Floats::size; ++i) {
        if (!(x[i] >= 0 && x[i] < width && y[i] >= 0 && y[i] < height)) continue;
        const float nearest = map.depths.at(static_cast<int>(x[i]), static_cast<int>(y[i]));
        behind[i] = nearest > 0 ? depth[i] - nearest : 0;
        is_any_behind |= behind[i] > 0;
    }
    if (!is_any_behind) return std::nullopt;

    // MuJoCo pushes each caster back by a texel and a half of its slope, which matters where it shadows itself.
    const Floats3 normal = f.face_normal();
    const Floats tilt = max(abs(dot(normal, map.right)), abs(dot(normal, map.up)));
    const Floats facing =
        lamp.is_spot ? dot(normal, Floats3(lamp.position) - position) / depth : dot(normal, -lamp.direction);
    // What shadows a side that faces away is another side, whose slope is not known.
    const Floats slope = mix(1, tilt / max(facing, 0.01F), step(0, facing));
    return step(behind, slope * scale * (1.5F * map.texel) + heights_above(map.least_bias, position));
}

/// A bit for each face of a cube that any of the directions meets.
unsigned faces_met(const Floats3& direction) {
    unsigned faces = 0;
    for (std::size_t i = 0; i < Floats::size; ++i) {
        const float x = direction.x[i], y = direction.y[i], z = direction.z[i];
        const float longest = std::max(std::max(std::abs(x), std::abs(y)), std::abs(z));
        // A NaN counts for all.
        const auto bit = [&](float part, unsigned face) { return part < longest ? 0 : 1U << face; };
        faces |= bit(x, 0) | bit(-x, 1) | bit(y, 2) | bit(-y, 3) | bit(z, 4) | bit(-z, 5);
    }
    return faces;
}

Rgbas sample_at(const WatchedTexture& texture, const Fragments& f, const Floats3& at, const Floats3& dx,
                const Floats3& dy) {
    const unsigned faces = texture.is_cube ? faces_met(at) : 1;
    if ((faces & ~texture.sampled.load(std::memory_order_relaxed)) != 0) texture.sampled |= faces;
    return texture.is_cube ? f.sample(texture.cube, at, dx, dy)
                           : f.sample(texture.map, {at.x, at.y}, {dx.x, dx.y}, {dy.x, dy.y});
}

Rgbas sample_texture(const Surface& surface, const Fragments& f, const Varyings<Lit>& in) {
    if (!surface.pixel_mapping)
        return sample_at(*surface.texture, f, in[&Lit::texture_point], in.dx(&Lit::texture_point),
                         in.dy(&Lit::texture_point));
    const glm::mat3& mapping = *surface.pixel_mapping;
    const Floats3 dx = mapping[0], dy = mapping[1];
    const Floats2 pixel = f.pixel();
    return sample_at(*surface.texture, f, dx * pixel.x + dy * pixel.y + Floats3(mapping[2]), dx, dy);
}

/// What the frame that was drawn from behind the mirror has in the same pixels.
void add_reflection(const Image& reflection, const glm::vec3& mirror_normal, const Fragments& f, Floats3& color) {
    const Floats2 pixel = f.pixel();
    std::optional<Floats> facing;
    for (std::size_t i = 0; i < Floats::size; ++i) {
        const auto place =
            static_cast<int>(pixel.y[i]) * std::ptrdiff_t{reflection.width} + static_cast<int>(pixel.x[i]);
        const std::uint8_t* seen = reflection.pixels.data() + 4 * place;
        if ((seen[0] | seen[1] | seen[2]) == 0) continue;
        if (!facing) facing = dot(f.face_normal(), mirror_normal);
        if ((*facing)[i] < 0.5F) continue;
        color.x[i] += seen[0] / 255.0F, color.y[i] += seen[1] / 255.0F, color.z[i] += seen[2] / 255.0F;
    }
}

Floats3 gather_light(const Look& look, const Surface& surface, const Fragments& f, const Varyings<Lit>& in) {
    Floats3 sum = in[&Lit::unshadowed];
    for (std::size_t k = 0; k < look.lamps.size() && surface.kind == Surface::Kind::opaque && surface.is_lit; ++k) {
        if (look.lamps[k].shadow == nullptr) continue;
        const auto of_lamp = [k](const Lit& lit) -> const glm::vec3& { return lit.by_lamp[k]; };
        const std::optional<Floats> reach = reach_of(look.lamps[k], f);
        sum += reach ? in[of_lamp] * *reach : in[of_lamp];
    }
    return sum;
}

/// The alpha is the texture's.
Rgbas shade(const Look& look, const Fragments& f, const Varyings<Lit>& in) {
    const Surface& surface = look.surfaces[f.instance()];
    Rgbas result =
        surface.texture != nullptr ? sample_texture(surface, f, in) : Rgbas{gather_light(look, surface, f, in), 1};
    if (surface.texture != nullptr && surface.is_lit) result.rgb *= gather_light(look, surface, f, in);
    if (look.fog) {
        const Floats clearness = (look.fog->end - in[&Lit::depth]) / (look.fog->end - look.fog->start);
        result.rgb = mix(look.fog->color, result.rgb, clamp(clearness, 0, 1));
    }
    if (surface.mirror_normal && look.reflection != nullptr)
        add_reflection(*look.reflection, *surface.mirror_normal, f, result.rgb);
    if (look.additive_share && surface.kind == Surface::Kind::opaque) result.rgb = glm::vec3(0);
    return result;
}

/// The share of each pixel that the triangle's edges cover.
Floats wire_coverage(float width, const Varyings<Lit>& in) {
    const Floats3 distance = in[&Lit::edge_distances], dx = in.dx(&Lit::edge_distances),
                  dy = in.dy(&Lit::edge_distances), squared = dx * dx + dy * dy;
    const Floats pixels =
        min(min(distance.x / sqrt(squared.x), distance.y / sqrt(squared.y)), distance.z / sqrt(squared.z));
    return clamp(width / 2 + 0.5F - pixels, 0, 1);
}

Rgbas shade_with_alpha(const Look& look, const Fragments& f, const Varyings<Lit>& in) {
    const Surface& surface = look.surfaces[f.instance()];
    Rgbas result = shade(look, f, in);
    const Floats alpha = clamp(result.alpha * in[&Lit::alpha], 0, 1);
    switch (surface.kind) {
        case Surface::Kind::opaque:
            result.alpha = 1;
            break;
        case Surface::Kind::haze:
            result.alpha = alpha;
            break;
        // MuJoCo blends these twice.
        case Surface::Kind::translucent:
            result.alpha = alpha * (look.additive_share ? *look.additive_share : 2 - alpha);
    }
    if (surface.wire_width != 0) result.alpha = result.alpha * wire_coverage(surface.wire_width, in);
    if (look.clip_plane) result.alpha = result.alpha * step(0, heights_above(*look.clip_plane, f.position()));
    return result;
}

}  // namespace

Shader solid_shader(const Look& look) {
    return {[&look](const Vertex& vertex) { return light_vertex(look, vertex); },
            [&look](const Fragments& f, const Varyings<Lit>& in) { return shade(look, f, in).rgb; }};
}

Shader blending_shader(const Look& look) {
    return {[&look](const Vertex& vertex) { return light_vertex(look, vertex); },
            [&look](const Fragments& f, const Varyings<Lit>& in) { return shade_with_alpha(look, f, in); }};
}

}  // namespace rastile::mujoco
