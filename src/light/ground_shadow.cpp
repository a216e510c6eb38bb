#include "light/ground_shadow.hpp"

#include <numeric>

#include "light/lamps.hpp"
#include "light/occlusion.hpp"
#include "light/shadow_map.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/ground_shadow.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE Float3 stood_up(Upright upright, const Float3& world) {
    return upright.is_z ? Float3(world.x, world.z, 0.0F - world.y) : world;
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

void shade_ground(const ShadingContext& context, const glm::ivec2& tile_origin, int row, FragmentBatch& batch,
                  float* darkness) {
    constexpr float shadow_strength = 0.65F;
    const Upright upright = context.lighting.upright;
    std::array<std::int32_t, tile_size> pixels;
    std::iota(pixels.begin(), pixels.end(), row * tile_size);
    batch.count = tile_size, batch.pixel = pixels.data(), batch.tile_origin = tile_origin;

    for (int i = 0; i < tile_size; i += lanes) {
        const Float3 plane_point =
            on_image_plane(context.view.rays, lane_index() + (tile_origin.x + i), tile_origin.y + row);
        const Float distance =
            distance_to_floor(context.view.rays, plane_point, upright, context.lighting.ground_height.value_or(0));
        store(distance, batch.distance, i);
        store(glm::vec3(upright.up()), batch.face_normal, i);
        store(at_distance(context.view.rays, plane_point, distance), batch.position, i);
    }
    look_up_occlusion(context, batch);

    // The shadow is the share of the casting lights' light that is blocked.
    std::array<float, tile_size> offered{}, blocked{};
    const GroundShadow* sky = context.lighting.ground_shadow;
    for (int i = 0; sky != nullptr && i < tile_size; i += lanes) {
        store(Float(sky->light), &offered[i]);
        store(sky_blocked(*sky, stood_up(upright, load(batch.position, i))) * sky->light, &blocked[i]);
    }
    const auto add_hard_shadow = [&](const PlacedLight& light) HWY_ATTR {
        if (light.shadow == nullptr || sky != nullptr) return;
        Varying visibility;
        detail::aim_light(context.view.simd, light, batch);
        detail::cast_shadow(context.view.simd, context.view.rays, light, batch, visibility);
        for (int i = 0; i < tile_size; i += lanes) {
            const Float3 color = load(batch.light_color, i);
            const Float strength =
                (color.x + color.y + color.z) * at_least(stood_up(upright, load(batch.light_direction, i)).y, 0.0F);
            store(load(&offered[i]) + strength, &offered[i]);
            store(load(&blocked[i]) + strength * (1.0F - load(visibility, i)), &blocked[i]);
        }
    };
    std::ranges::for_each(context.lighting.lights, add_hard_shadow);
    if (context.lighting.sun != nullptr) add_hard_shadow(*context.lighting.sun);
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
    RASTILE_KERNEL(context.view.simd, shade_ground)(context, tile_origin, row, scratch, darkness);
}

}  // namespace rastile::detail
#endif
