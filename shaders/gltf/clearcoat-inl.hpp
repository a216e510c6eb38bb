// KHR_materials_clearcoat: a second GGX lobe, with an index of 1.5, over everything else.
#if defined(RASTILE_CLEARCOAT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_CLEARCOAT_INL
#undef RASTILE_CLEARCOAT_INL
#else
#define RASTILE_CLEARCOAT_INL
#endif

#include "shaders/gltf/sharp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

class ClearcoatTerm {
public:
    HWY_NOINLINE void read(MaterialMaps& maps, const FragmentBatch& batch) {
        const Clearcoat& coat = batch.material->source->clearcoat;
        maps.evaluate(detail::within(coat.factor, 0, 1), coat.map, strength_);
        maps.evaluate(coat.roughness, coat.roughness_map, given_roughness_);
        normal_ = batch.smooth_normal;
        if (coat.normal_map.texture) maps.bend_normals(coat.normal_map, coat.normal_strength, normal_, normal_);
        for (int i = 0; i < batch.count; i += lanes)
            store(filter_roughness(load(given_roughness_, i), load(batch.curvature, i)), roughness_, i);
    }

    /// With a `mirror`, the sharp part of its reflection is left to that.
    HWY_NOINLINE void light_by_sky(const ShadingContext& context, const FragmentBatch& batch, const SkyRadiance& sky,
                                   SharpLobes::Mirror* mirror) {
        Varying3 own_directions;
        Varying3& directions = mirror != nullptr ? mirror->direction : own_directions;
        for (int i = 0; i < batch.count; i += lanes)
            store(dominant_direction(load(normal_, i), load(batch.view, i), load(roughness_, i)), directions, i);
        sample_reflections(context, directions, roughness_, batch.count, color_);
        const AlbedoTable& table = specular_albedo();
        for (int i = 0; i < batch.count; i += lanes) {
            const Albedo split =
                look_up(table, cosine_to_view(load(normal_, i), load(batch.view, i)), load(roughness_, i));
            const Float albedo = (split.x * f0 + split.y) * load(strength_, i);
            const Float sharp = mirror != nullptr ? albedo * sharpness(load(given_roughness_, i), batch.sight) : 0.0F;
            store(load(color_, i) * ((albedo - sharp) * load(sky.specular_share, i)), color_, i);
            store(1.0F - albedo, passed_, i);
            if (mirror == nullptr) continue;
            store(Float3(sharp), mirror->weight, i);
            store(saturate(load(given_roughness_, i)), mirror->roughness, i);
        }
    }

    HWY_NOINLINE void add_light(const FragmentBatch& batch) {
        for (int i = 0; i < batch.count; i += lanes) {
            const LightAngles light(batch, normal_, i);
            const Float lobe =
                ggx_lobe(light, cosine_to_view(load(normal_, i), load(batch.view, i)), load(roughness_, i));
            const Float fresnel = mix(f0, 1.0F, fifth_power(1.0F - light.v_dot_h));
            store(load(color_, i) + load(batch.light_color, i) * (lobe * fresnel * light.n_dot_l * load(strength_, i)),
                  color_, i);
        }
    }

    const Varying& passed() const { return passed_; }

    /// Lays the coat over the batch's colours.
    HWY_NOINLINE void cover(FragmentBatch& batch) const {
        for (int i = 0; i < batch.count; i += lanes)
            store(load(batch.color, i) * load(passed_, i) + load(color_, i), batch.color, i);
    }

private:
    static constexpr float f0 = 0.04F;

    Input strength_, given_roughness_;
    Varying roughness_, passed_;
    Varying3 normal_, color_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
