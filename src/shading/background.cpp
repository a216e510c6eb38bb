#include "shading/background.hpp"

#include "light/background_picture.hpp"
#include "light/environment/environment_lighting.hpp"
#include "surface/texture_sampling.hpp"
#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/background.cpp"
#include <hwy/foreach_target.h>

#include "light/environment/panorama-inl.hpp"
#include "shaders/tone_map-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE void store_background(const Float3& color, Float alpha, BackgroundRow& row, int x) {
    store(color.x * alpha, &row.red[x]);
    store(color.y * alpha, &row.green[x]);
    store(color.z * alpha, &row.blue[x]);
    store(alpha, &row.alpha[x]);
}

void show_environment(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row) {
    const EnvironmentLighting& sky = *context.lighting.environment;
    for (int x = 0; x < tile_size; x += lanes) {
        const Float3 ray = context.view.rays.is_parallel
                               ? Float3(context.view.rays.forward)
                               : on_image_plane(context.view.rays, lane_index() + (first.x + x), first.y);
        const Float3 color = bounded(sample_panorama(sky.maps->panorama(), to_sky(sky, ray)) *
                                     (sky.intensity * context.output.exposure));
        store_background(context.output.maps_tones ? pbr_neutral(color) : color, 1.0F, row, x);
    }
}

void show_picture(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row) {
    const BackgroundPicture& picture = *context.output.picture;
    TextureCoordinates uv;
    for (int x = 0; x < tile_size; x += lanes) {
        store(to_float(lane_index() + (first.x + x)) * picture.step.x + picture.first.x, uv.u, x);
        store(static_cast<float>(first.y) * picture.step.y + picture.first.y, uv.v, x);
        store(picture.step.x, uv.du_dx, x);
        store(picture.step.y, uv.dv_dy, x);
        store(0.0F, uv.du_dy, x);
        store(0.0F, uv.dv_dx, x);
    }
    TexelBatch texels;
    MissingTextures missing;
    const TextureMap clamped{.clamp = true};
    const TextureLookup lookup{.texture = picture.texture.internals()->filtered_as(context.view.keeps_levels),
                               .placement = clamped,
                               .filter = picture.fits ? Filter::nearest : Filter::trilinear,
                               .uv = uv,
                               .count = tile_size};
    detail::sample_texture(context.view.simd, lookup, texels, missing);
    for (int x = 0; x < tile_size; x += lanes) {
        const Int red_green = load(&texels.red_green[x]), blue_alpha = load(&texels.blue_alpha[x]);
        const Float3 color(to_float(low_half(red_green)), to_float(high_half(red_green)),
                           to_float(low_half(blue_alpha)));
        store_background(color * TexelBatch::to_unit, to_float(high_half(blue_alpha)) * TexelBatch::to_unit, row, x);
    }
}

}  // namespace

void shade_background(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row) {
    if (context.output.picture != nullptr) return show_picture(context, first, row);
    if (context.output.shows_environment) return show_environment(context, first, row);
    for (int x = 0; x < tile_size; x += lanes)
        store_background(glm::vec3(context.output.background), context.output.background.a, row, x);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void shade_background(const ShadingContext& context, const glm::ivec2& first, BackgroundRow& row) {
    RASTILE_KERNEL(context.view.simd, shade_background)(context, first, row);
}

}  // namespace rastile::detail
#endif
