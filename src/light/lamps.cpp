#include "light/lamps.hpp"

#include <numeric>

#include "light/occlusion.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/lamps.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// `t` is from 0 to 1.
HWY_INLINE Float smooth_step(Float t) { return t * t * (3.0F - t * 2.0F); }

/// The share of the light that reaches a point: a 4×4 percentage-closer filter.
///
/// Each texel is compared with the receiver's own plane at that texel, not with the point's depth, so a slope
/// cannot shadow itself. What bias remains is counted in texels and pixels, and so holds at any scene scale.
HWY_INLINE Float light_visibility(const ShadowMap& map, const Float3& surface, const Float3& normal, Float pixel_size) {
    constexpr float steepest_slope = 6;
    const Float lift = abs(project_row(map.to_map, 3, surface, 1.0F)) * map.texel_size + pixel_size * 0.25F;
    const Float3 point = surface + normal * lift;
    const Float inverse_w = 1.0F / project_row(map.to_map, 3, point, 1.0F);
    const float last = static_cast<float>(map.size) - 3;
    const Float x = within(project_row(map.to_map, 0, point, 1.0F) * inverse_w, 1.0F, last);
    const Float y = within(project_row(map.to_map, 1, point, 1.0F) * inverse_w, 1.0F, last);
    const Float depth = within(project_row(map.to_map, 2, point, 1.0F) * inverse_w, empty_depth / 2, 2.0F);

    const Float step = abs(depth * map.texel_step.per_depth + map.texel_step.base), limit = step * steepest_slope;
    const Float plane_offset = -dot(normal, point);
    const Float scale = -1.0F / project_row(map.plane_to_map, 2, normal, plane_offset);
    const Float per_x = within(project_row(map.plane_to_map, 0, normal, plane_offset) * scale, -limit, limit);
    const Float per_y = within(project_row(map.plane_to_map, 1, normal, plane_offset) * scale, -limit, limit);

    const Float column = floor(x), row = floor(y), right = x - column, down = y - row;
    const auto texels = pointers_at(map.depth.data(), (round_small(row) - 1) * map.size + round_small(column) - 1);
    Float receiver = depth + step - per_x * (right + 1.0F) - per_y * (down + 1.0F);
    Float lit = 0.0F;
    HWY_UNROLL(4)
    for (int j = 0; j < 4; ++j, receiver += per_y) {
        const Quad blockers = load_quads(texels, std::ptrdiff_t{j} * map.size);
        const Float second = receiver + per_x, third = second + per_x;
        const Float row_lit = (zero_unless(receiver >= as_float(blockers.a), 1.0F - right) +
                               zero_unless(second >= as_float(blockers.b), Float(1.0F))) +
                              (zero_unless(third >= as_float(blockers.c), Float(1.0F)) +
                               zero_unless(third + per_x >= as_float(blockers.d), right));
        lit += j == 0 ? row_lit * (1.0F - down) : j == 3 ? row_lit * down : row_lit;
    }
    // Where two walls meet, half the taps pass the outer one. Moving the soft edge outward stops that leak.
    constexpr float darkest_sum = 3.5F, penumbra = 5.25F;  // of the 9 that the weights add up to
    return saturate((lit - darkest_sum) / penumbra);
}

/// Whether the filter around a point stays inside a directional light's map.
HWY_INLINE Mask is_inside(const ShadowMap& map, const Float3& point) {
    const float half = static_cast<float>(map.size) / 2;
    return (abs(project_row(map.to_map, 0, point, 1.0F) - half) < half - 8) &
           (abs(project_row(map.to_map, 1, point, 1.0F) - half) < half - 8);
}

void aim_light(const PlacedLight& light, FragmentBatch& batch) {
    if (light.type == Light::Type::directional) {
        batch.light_direction.fill(light.direction);
        batch.light_color.fill(light.color);
        return;
    }
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 to_light = Float3(light.position) - load(batch.position, i);
        const Float inverse_distance = inverse_length(to_light);
        const Float3 direction = to_light * inverse_distance;
        Float strength = inverse_distance * inverse_distance;
        if (light.inverse_range > 0) {
            const Float share = light.inverse_range / inverse_distance;
            const Float window = saturate(1.0F - (share * share) * (share * share));
            strength *= light.fades_like_gltf ? window : window * window;
        }
        if (light.type == Light::Type::spot) {
            const Float t = saturate((dot(direction, light.direction) - light.cone_cosine) * light.cone_sharpness);
            strength *= light.fades_like_gltf ? t * t : smooth_step(t);
        }
        store(direction, batch.light_direction.vary(), i);
        store(min(Float3(light.color) * strength, brightest_light), batch.light_color.vary(), i);
    }
}

/// Whether a point light's map on one side of its cube holds a direction.
HWY_INLINE Mask faces_side(const Float3& to_light, int side) {
    const Float along = side < 2 ? to_light.x : side < 4 ? to_light.y : to_light.z;
    return (side % 2 == 0 ? -along : along) >= largest(Float3(abs(to_light.x), abs(to_light.y), abs(to_light.z)));
}

void cast_shadow(const ViewRays& rays, const PlacedLight& light, const FragmentBatch& batch, Varying& visibility) {
    constexpr float least_facing_cosine = -0.3F;
    const bool is_cube = light.type == Light::Type::point;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float3 normal = load(batch.face_normal, i), position = load(batch.position, i);
        // A face that is turned from the light is in its own shadow, and needs no look-up.
        Mask waiting = dot(normal, load(batch.light_direction, i)) > least_facing_cosine;
        Float share = 0.0F;
        for (const ShadowMap* map = light.shadow; any(waiting); map = map->finer) {
            Mask here = waiting;
            if (map->finer != nullptr)
                here = is_cube ? here & faces_side(load(batch.light_direction, i), static_cast<int>(map - light.shadow))
                               : and_not(here, is_inside(*map->finer, position));
            if (!any(here)) continue;
            const Float pixel_size = pixel_size_at(rays, load(batch.distance, i));
            share = select(here, light_visibility(*map, position, normal, pixel_size), share);
            waiting = and_not(waiting, here);
        }
        store(share, visibility, i);
    }
}

HWY_INLINE Float sky_blocked(const GroundShadow& sky, const Float3& position) {
    constexpr float last = GroundShadow::size - 1.001F;
    const Float x = within(position.x * sky.texels_per_unit + sky.eye_texel.x, 0.0F, last);
    const Float y = within(position.z * sky.texels_per_unit + sky.eye_texel.y, 0.0F, last);
    const Int index = round_small(floor(y) * float{GroundShadow::size} + floor(x));
    const float* top = sky.blocked.data();
    const float* bottom = top + GroundShadow::size;
    return mix(mix(gather(top, index), gather(top + 1, index), x - floor(x)),
               mix(gather(bottom, index), gather(bottom + 1, index), x - floor(x)), y - floor(y));
}

/// A faint shadow fades from far inside, so that the frame's shape does not show. A contact lasts nearly to the edge.
HWY_INLINE Float fade_near_frame(const GroundShadow& sky, Float blocked, Int x, Int y) {
    constexpr float wide_share = 0.3F;
    const Float across = to_float(min(x, sky.frame.x - 1 - x)), down = to_float(min(y, sky.frame.y - 1 - y));
    const auto inside = [&](float width) HWY_ATTR {
        return smooth_step(saturate(across / width)) * smooth_step(saturate(down / width));
    };
    const Float wide = inside(wide_share * static_cast<float>(std::min(sky.frame.x, sky.frame.y)));
    return mix(1.0F, inside(sky.fade_width) * mix(wide, 1.0F, blocked * blocked), sky.fade_strength);
}

}  // namespace

void aim_one_light(const PlacedLight& light, FragmentBatch& batch) { aim_light(light, batch); }

void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch) {
    aim_light(light, batch);
    const bool is_shadowed = light.shadow != nullptr && context.surfaces_receive_shadows;
    if (!is_shadowed && !(light.is_soft && context.occlusion != nullptr)) return;
    Varying shadow;
    if (is_shadowed) cast_shadow(context.rays, light, batch, shadow);
    const Varying& visibility = is_shadowed ? shadow : batch.occlusion.values;
    const bool is_uniform = light.type == Light::Type::directional;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        store((is_uniform ? Float3(light.color) : load(batch.light_color, i)) * load(visibility, i),
              batch.light_color.vary(), i);
    }
}

void shade_ground(const ShadingContext& context, const glm::ivec2& tile_origin, int row, FragmentBatch& batch,
                  float* darkness) {
    constexpr float shadow_strength = 0.65F;
    std::array<std::int32_t, tile_size> pixels;
    std::iota(pixels.begin(), pixels.end(), row * tile_size);
    batch.count = tile_size, batch.pixel = pixels.data(), batch.tile_origin = tile_origin;

    for (int i = 0; i < tile_size; i += lanes) {
        const Float3 plane_point =
            on_image_plane(context.rays, lane_index() + (tile_origin.x + i), tile_origin.y + row);
        const Float distance = distance_to_floor(context.rays, plane_point, context.ground_height.value_or(0));
        store(distance, batch.distance, i);
        store(glm::vec3(0, 1, 0), batch.face_normal, i);
        store(at_distance(context.rays, plane_point, distance), batch.position, i);
    }
    look_up_occlusion(context, batch);

    // The shadow is the share of the casting lights' light that is blocked.
    std::array<float, tile_size> offered{}, blocked{};
    const GroundShadow* sky = context.ground_shadow;
    for (int i = 0; sky != nullptr && i < tile_size; i += lanes) {
        store(Float(sky->light), &offered[i]);
        store(sky_blocked(*sky, load(batch.position, i)) * sky->light, &blocked[i]);
    }
    const auto add_hard_shadow = [&](const PlacedLight& light) HWY_ATTR {
        if (light.shadow == nullptr || sky != nullptr) return;
        Varying visibility;
        aim_light(light, batch);
        cast_shadow(context.rays, light, batch, visibility);
        for (int i = 0; i < tile_size; i += lanes) {
            const Float3 color = load(batch.light_color, i);
            const Float strength = (color.x + color.y + color.z) * at_least(load(batch.light_direction, i).y, 0.0F);
            store(load(&offered[i]) + strength, &offered[i]);
            store(load(&blocked[i]) + strength * (1.0F - load(visibility, i)), &blocked[i]);
        }
    };
    std::ranges::for_each(context.lights, add_hard_shadow);
    if (context.sun != nullptr) add_hard_shadow(*context.sun);
    for (int i = 0; i < tile_size; i += lanes) {
        const Float shadow = saturate(load(&blocked[i]) / at_least(load(&offered[i]), sky != nullptr ? 1e-20F : 0.1F));
        Float dark = 1.0F - (1.0F - shadow * (sky != nullptr ? GroundShadow::strength : shadow_strength)) *
                                load(batch.occlusion, i);
        if (sky != nullptr)
            dark *= fade_near_frame(*sky, dark, lane_index() + (tile_origin.x + i), tile_origin.y + row);
        store(zero_unless(load(batch.distance, i) > 0.0F, dark), darkness + i);
    }
    batch.pixel = nullptr;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void illuminate(const ShadingContext& context, const PlacedLight& light, FragmentBatch& batch) {
    RASTILE_KERNEL(context.simd, illuminate)(context, light, batch);
}

Arrival arrival_from(Simd simd, const PlacedLight& light, const glm::vec3& position, FragmentBatch& scratch) {
    scratch.count = 1;
    for (int i = 0; i < max_lanes; ++i) scratch.position.set(i, position);
    RASTILE_KERNEL(simd, aim_one_light)(light, scratch);
    const bool is_far = light.type == Light::Type::directional;
    return {scratch.light_direction[0], scratch.light_color[0],
            is_far ? std::numeric_limits<float>::max() : glm::length(light.position - position)};
}

float GroundShadow::darkness_at(const glm::vec3& position) const {
    constexpr float last = size - 1.001F;
    const float x = within(position.x * texels_per_unit + eye_texel.x, 0, last),
                y = within(position.z * texels_per_unit + eye_texel.y, 0, last);
    const glm::ivec2 texel(x, y);
    const glm::vec2 share = glm::vec2(x, y) - glm::vec2(texel);
    const float *top = &blocked[texel.y * size + texel.x], *bottom = top + size;
    return strength * glm::mix(glm::mix(top[0], top[1], share.x), glm::mix(bottom[0], bottom[1], share.x), share.y);
}

void shade_ground(const ShadingContext& context, const glm::ivec2& tile_origin, int row, FragmentBatch& scratch,
                  float* darkness) {
    RASTILE_KERNEL(context.simd, shade_ground)(context, tile_origin, row, scratch, darkness);
}

}  // namespace rastile::detail
#endif
