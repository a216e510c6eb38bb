// What the terms of the material model share.
#if defined(RASTILE_SURFACE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SURFACE_INL
#undef RASTILE_SURFACE_INL
#else
#define RASTILE_SURFACE_INL
#endif

#include "light/environment/environment_lighting.hpp"
#include "light/light_probes.hpp"
#include "shaders/gltf/albedo_tables.hpp"
#include "shaders/gltf/sharp_lobes.hpp"
#include "simd/quads-inl.hpp"
#include "surface/material_maps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// The base layer: a metal and a non-metal, mixed by `FragmentBatch::metallic`.
struct Surface {
    Varying roughness, n_dot_v;
    Input3 dielectric_f0, metal_f0;  ///< Reflectance head on.
    Input dielectric_f90;            ///< At a grazing angle. A metal's is 1.
    Varying3 reflection;             ///< Where the specular lobe points.

    // What it returns of even light.
    Varying3 single_scatter, multiple_scatter, diffuse;
};

/// What arrives from the environment.
struct SkyRadiance {
    Varying3 irradiance;  ///< Over π, and after occlusion.
    Varying3 reflected;
    Input specular_share;  ///< What occlusion leaves of any reflection.
    Varying wants_probes;  ///< Above 0 where shadows could show.
    ProbedLight probed;
};

/// The angles of one of the scene's lights.
struct LightAngles {
    HWY_INLINE LightAngles(const FragmentBatch& batch, const Varying3& normals, int i) {
        const Float3 normal = load(normals, i), to_light = load(batch.light_direction, i);
        half = normalize(to_light + load(batch.view, i));
        n_dot_l = saturate(dot(normal, to_light));
        n_dot_h = saturate(dot(normal, half));
        v_dot_h = saturate(dot(to_light, half));
    }
    Float3 half;
    Float n_dot_l, n_dot_h, v_dot_h;
};

HWY_INLINE Float3 load_color(const ProbedLight& light, int place, int i) {
    return {load(light[place], i), load(light[place + 1], i), load(light[place + 2], i)};
}

struct Albedo {
    Float x, y;
};

HWY_INLINE Albedo look_up(const AlbedoTable& table, Float n_dot_v, Float roughness) {
    constexpr float last = AlbedoTable::size - 1.001F;
    const Float x = sqrt(n_dot_v) * last, y = roughness * last, column = floor(x), row = floor(y);
    const auto cells = pointers_at(table.cells.data(), round_small(row * float{AlbedoTable::size} + column));
    const Quad top = load_quads(cells), bottom = load_quads(cells, std::ptrdiff_t{2} * AlbedoTable::size);
    const auto blend = [&](Int a, Int b, Int c, Int d) HWY_ATTR {
        return mix(mix(as_float(a), as_float(b), x - column), mix(as_float(c), as_float(d), x - column), y - row);
    };
    return {blend(top.a, top.c, bottom.a, bottom.c), blend(top.b, top.d, bottom.b, bottom.d)};
}

/// 2 to an `exponent` of at most 0, however far below.
HWY_INLINE Float decay(Float exponent) {
    constexpr float negligible = -100;
    return exp2(at_least(exponent, negligible));
}

HWY_INLINE Float cosine_to_view(const Float3& normal, const Float3& view) {
    return within(dot(normal, view), 1e-3F, 1.0F);
}

/// Widens a lobe by how far the normal turns within a pixel, so that highlights cannot sparkle (Tokuyoshi and
/// Kaplanyan 2019).
HWY_INLINE Float filter_roughness(Float roughness, Float curvature) {
    constexpr float variance_per_curvature = 0.2F, most_variance = 0.18F;
    const Float alpha = saturate(roughness) * saturate(roughness);
    const Float variance = within(curvature * variance_per_curvature, 0.0F, most_variance);
    return sqrt(sqrt(min(alpha * alpha + variance, 1.0F)));
}

/// A rough lobe leans from the mirror direction toward the normal (Lagarde and de Rousiers 2014).
HWY_INLINE Float3 dominant_direction(const Float3& normal, const Float3& view, Float roughness) {
    const Float alpha = roughness * roughness;
    const Float3 mirrored = normal * (dot(normal, view) * 2.0F) - view;
    return mix(mirrored, normal, alpha * roughness);
}

/// A light has no size, so its highlight needs some roughness to be wider than a pixel.
HWY_INLINE Float alpha_for_lights(Float roughness) {
    constexpr float least_alpha = 0.003F;
    return max(roughness * roughness, least_alpha);
}

/// π × GGX's distribution × the height-correlated Smith term, as in appendix B of the glTF specification.
HWY_INLINE Float ggx_lobe(const LightAngles& light, Float n_dot_v, Float roughness) {
    const Float alpha2 = alpha_for_lights(roughness) * alpha_for_lights(roughness);
    const Float spread = (1.0F - light.n_dot_h * light.n_dot_h) + light.n_dot_h * light.n_dot_h * alpha2;
    const Float masking = light.n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0F, alpha2)) +
                          n_dot_v * sqrt(mix(light.n_dot_l * light.n_dot_l, 1.0F, alpha2));
    return alpha2 * 0.5F / (spread * spread * masking);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
