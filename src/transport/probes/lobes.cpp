// A probe's rays give only the ratio of shadowed to unshadowed light, which then scales the smooth, prefiltered
// lighting (Heitz, Hill and McGuire 2018). Here they are weighed for the specular lobe, a probe to a lane.
#include "transport/probes/probe_work.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/probes/lobes.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// The light under a lobe, and the solid angle that it comes from.
struct LobeSum {
    HWY_INLINE LobeSum() : flux(1e-25F), area(flux) {}
    Float flux, area;

    HWY_INLINE void add(const SkyLight& light, Float weight) {
        flux += weight * luminance(light.flux);
        area += weight * light.solid_angle;
    }
    HWY_INLINE Float radiance() const { return flux / area; }
};

/// GGX's distribution, up to a factor.
HWY_INLINE Float ggx_shape(Float alpha2, Float n_dot_h2) {
    const Float spread = mix(1.0F, alpha2, n_dot_h2);
    return alpha2 / (spread * spread);
}

}  // namespace

void measure_lobes(const SkyRays& sky, const FragmentBatch& batch, std::span<ProbeReading* const> readings) {
    // A narrower lobe would hold too few rays to be steady from probe to probe.
    constexpr float narrowest_alpha2 = 0.06F, dielectric_f0 = 0.04F, most_gain = 4;
    constexpr float sharpest_exact = 0.1F, exactness_per_roughness = 6;
    const SkyRays::Set& bins = sky.bins;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 normal = load(batch.smooth_normal, i), view = load(batch.view, i);
        const Float roughness = saturate(load(batch.roughness, i)), alpha = roughness * roughness;
        const Float n_dot_v = within(dot(normal, view), 1e-3F, 1.0F);
        const Float3 reflection = normalize(mix(normal * (n_dot_v * 2.0F) - view, normal, alpha * roughness));
        const Float f0 = mix(dielectric_f0, largest(load(batch.base_color, i)), load(batch.metallic, i));
        LobeSum round, exact, offered, arrived;
        Int blocked = 0;
        for (int bin = 0; bin < SkyRays::bin_count; ++bin, blocked = shift_right<1>(blocked)) {
            if (bin % 32 == 0) {
                std::array<std::int32_t, lanes> words;
                for (int lane = 0; lane < lanes; ++lane)
                    words[lane] = static_cast<std::int32_t>(
                        readings[std::min(i + lane, batch.count - 1)]->blocked_bins[bin / 32]);
                blocked = load(words.data());
            }
            const SkyLight& light = bins[bin];
            const Float alpha2 = min(alpha * alpha + light.spread * light.spread * 0.5F, 1.0F);
            const Float toward = saturate(dot(reflection, light.direction));
            round.add(light, toward * ggx_shape(alpha2, (1.0F + toward) * 0.5F));

            const Float cosine = at_least(dot(normal, light.direction), 0.0F);
            if (!any(cosine > 0.0F)) continue;
            const Float sum2 = at_least(dot(view, light.direction) * 2.0F + 2.0F, 1e-6F);
            const Float n_dot_h2 = min((cosine + n_dot_v) * (cosine + n_dot_v) / sum2, 1.0F);
            const Float masking = mix(cosine * n_dot_v * 2.0F, cosine + n_dot_v, alpha) + 1e-6F;
            const Float rest = cosine * mix(f0, 1.0F, fifth_power(saturate(1.0F - sqrt(sum2) * 0.5F))) / masking;
            exact.add(light, rest * ggx_shape(alpha2, n_dot_h2));
            const Float wide = rest * ggx_shape(max(alpha2, narrowest_alpha2), n_dot_h2);
            offered.add(light, wide);
            arrived.add(light, zero_unless((blocked & 1) == 0, wide));
        }
        // The bins are too few to draw a sharp lobe, and an anisotropic one has a shape of its own.
        const Float exactness = batch.material->source->anisotropy.factor > 0
                                    ? 0.0F
                                    : saturate((roughness - sharpest_exact) * exactness_per_roughness);
        const Float gain = mix(1.0F, within(exact.radiance() / round.radiance(), 0.0F, most_gain), exactness);
        std::array<float, lanes> sky_share, openness;
        store(saturate(arrived.flux / offered.flux) * gain, sky_share.data());
        store(saturate(arrived.area / offered.area), openness.data());
        for (int lane = 0; lane < std::min(lanes, batch.count - i); ++lane) {
            readings[i + lane]->values[probe_value::reflected_sky_share] = sky_share[lane];
            readings[i + lane]->values[probe_value::reflected_openness] = openness[lane];
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void measure_lobes(Simd simd, const SkyRays& sky, const FragmentBatch& batch, std::span<ProbeReading* const> readings) {
    RASTILE_KERNEL(simd, measure_lobes)(sky, batch, readings);
}

}  // namespace rastile::detail
#endif
