// KHR_materials_sheen: the "Charlie" distribution (Conty Estevez and Kulla 2017), with the visibility term of Neubelt
// and Pettineo (2013).
#if defined(RASTILE_SHEEN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SHEEN_INL
#undef RASTILE_SHEEN_INL
#else
#define RASTILE_SHEEN_INL
#endif

#include "base/srgb.hpp"
#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

class SheenTerm {
public:
    HWY_NOINLINE void read(MaterialMaps& maps, const FragmentBatch& batch) {
        const Sheen& sheen = batch.material->source->sheen;
        maps.evaluate(glm::min(srgb_to_linear(sheen.color), 1.0F), sheen.color_map, tint_);
        maps.evaluate(sheen.roughness, sheen.roughness_map, roughness_);
    }

    /// The lobe is so wide that the irradiance stands for its light.
    HWY_NOINLINE void light_by_sky(const FragmentBatch& batch, const Surface& surface, const SkyRadiance& sky) {
        const AlbedoTable& table = sheen_albedo();
        for (int i = 0; i < batch.count; i += lanes) {
            const Float3 albedo = load(tint_, i) * look_up(table, load(surface.n_dot_v, i), roughness(i)).x;
            store(albedo * load(sky.irradiance, i), color_, i);
            store(1.0F - largest(albedo), passed_, i);
        }
    }

    HWY_NOINLINE void add_light(const FragmentBatch& batch, const Surface& surface) {
        for (int i = 0; i < batch.count; i += lanes) {
            const LightAngles light(batch, batch.normal, i);
            const Float density = charlie_density(light.n_dot_h, roughness(i)), n_dot_v = load(surface.n_dot_v, i);
            const Float visibility = 0.25F / (light.n_dot_l + n_dot_v - light.n_dot_l * n_dot_v);
            store(
                load(color_, i) + load(batch.light_color, i) * load(tint_, i) * (density * visibility * light.n_dot_l),
                color_, i);
        }
    }

    const Varying& passed() const { return passed_; }

    /// Lays the sheen over the batch's colours, which lose what it reflects.
    HWY_NOINLINE void cover(FragmentBatch& batch) const {
        for (int i = 0; i < batch.count; i += lanes)
            store(load(batch.color, i) * load(passed_, i) + load(color_, i), batch.color, i);
    }

private:
    /// π × the distribution.
    HWY_INLINE static Float charlie_density(Float n_dot_h, Float sheen_roughness) {
        const Float sharpness = 1.0F / (sheen_roughness * sheen_roughness);
        const Float sine2 = at_least(1.0F - n_dot_h * n_dot_h, 1e-4F);
        return (2.0F + sharpness) * 0.5F * decay(log2(sine2) * sharpness * 0.5F);
    }
    HWY_INLINE Float roughness(int i) const { return within(load(roughness_, i), least_sheen_roughness, 1.0F); }

    Input3 tint_;
    Input roughness_;
    Varying passed_;
    Varying3 color_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
