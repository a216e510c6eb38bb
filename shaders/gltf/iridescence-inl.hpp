// KHR_materials_iridescence: light that bounces within a thin film interferes with itself. The sum over wavelengths is
// taken in Fourier space, after Belcour and Barla (2017), whose fit to the eye's sensitivity this uses.
#if defined(RASTILE_IRIDESCENCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_IRIDESCENCE_INL
#undef RASTILE_IRIDESCENCE_INL
#else
#define RASTILE_IRIDESCENCE_INL
#endif

#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

inline constexpr float radians_per_turn = 2 * std::numbers::pi_v<float>;

/// cos(2π × `turns`), by the series of a sine over a quarter turn.
HWY_INLINE Float cosine_of_turns(Float turns) {
    const Float x = (abs(turns - floor(turns) - 0.5F) - 0.25F) * radians_per_turn, x2 = x * x;
    return x * (1.0F + x2 * (-1.0F / 6 + x2 * (1.0F / 120 - x2 * (1.0F / 5040))));
}

/// The linear colour of the fringe for a difference of `path` nanometres.
HWY_NOINLINE inline Float3 fringe_color(const Float& path) {
    struct Peak {
        float area, waves_per_micrometre, variance;
    };
    constexpr std::array<Peak, 4> peaks{{{0.8466F, 1.6810F, 4.3278e-3F},
                                         {0.1539F, 2.2399F, 4.5282e-3F},
                                         {1.0002F, 1.7953F, 9.3046e-3F},
                                         {1.0011F, 2.2084F, 6.6121e-3F}}};
    const Float micrometres = path * 1e-3F, phase = micrometres * radians_per_turn;
    std::array<Float, 4> waves;
    for (std::size_t i = 0; i < peaks.size(); ++i) {
        const Float envelope = decay(phase * phase * (peaks[i].variance * -std::numbers::log2e_v<float>));
        waves[i] = cosine_of_turns(micrometres * peaks[i].waves_per_micrometre) * envelope * peaks[i].area;
    }
    const glm::mat3 xyz_to_rgb(3.2404542F, -0.969266F, 0.0556434F, -1.5371385F, 1.8760108F, -0.2040259F, -0.4985314F,
                               0.041556F, 1.0572252F);
    return transform(xyz_to_rgb, {waves[0] + waves[1], waves[2], waves[3]});
}

/// A film, seen from one angle.
struct Film {
    Float ior, cosine_inside, reflectance;
    Float3 first_fringe, second_fringe;

    HWY_INLINE static Float fresnel(Float outer_ior, Float inner_ior, Float cosine) {
        const Float contrast = (inner_ior - outer_ior) / (inner_ior + outer_ior);
        return mix(contrast * contrast, 1.0F, fifth_power(1.0F - cosine));
    }

    /// One channel of the film over a base that reflects `f0`.
    HWY_INLINE Float over(Float f0, Float first, Float second) const {
        const Float root = sqrt(within(f0, 0.0F, 0.9999F)), base_ior = (1.0F + root) / (1.0F - root);
        const Float below = fresnel(ior, base_ior, cosine_inside), passed = 1.0F - reflectance;
        const Float bounce = within(reflectance * below, 1e-5F, 0.9999F);
        const Float returned = passed * passed * below / (1.0F - bounce);
        // Reflecting off a denser base turns the wave by half a period.
        const Float odd = select(base_ior < ior, first, -first);
        return reflectance + returned + (returned - passed) * 2.0F * (sqrt(bounce) * odd + bounce * second);
    }
};

/// Replaces the surface's reflectances by those for which Schlick's formula gives the film's colour at this view.
HWY_NOINLINE inline void apply_iridescence(MaterialMaps& maps, const FragmentBatch& batch, Surface& surface) {
    const Iridescence& given = batch.material->source->iridescence;
    Input strength, thickness;
    maps.evaluate(detail::within(given.factor, 0, 1), given.map, strength);
    maps.evaluate(given.thickness - given.least_thickness, given.thickness_map, thickness, given.least_thickness);
    for (Input3* reflectance : {&surface.dielectric_f0, &surface.metal_f0}) {
        const Input3 bare = *reflectance;
        for (int i = 0; i < batch.count; i += lanes) {
            const Float n_dot_v = load(surface.n_dot_v, i), depth = within(load(thickness, i), 0.0F, 1e5F);
            const Float ior = detail::within(given.ior, 1, 10);
            const Float inside = sqrt(saturate(1.0F - (1.0F - n_dot_v * n_dot_v) / (ior * ior))),
                        path = ior * depth * inside * 2.0F;
            const Film film{ior, inside, Film::fresnel(1.0F, ior, n_dot_v), fringe_color(path),
                            fringe_color(path * 2.0F)};
            const Float3 f0 = load(bare, i), &first = film.first_fringe, &second = film.second_fringe;
            const Float3 seen(film.over(f0.x, first.x, second.x), film.over(f0.y, first.y, second.y),
                              film.over(f0.z, first.z, second.z));
            const Float grazing = fifth_power(1.0F - n_dot_v);
            const Float3 head_on = saturate((seen - Float3(grazing)) * (1.0F / (1.0F - grazing)));
            store(mix(f0, head_on, zero_unless(depth > 0.0F, load(strength, i))), reflectance->vary(), i);
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
