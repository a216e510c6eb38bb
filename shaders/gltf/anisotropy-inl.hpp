// KHR_materials_anisotropy. Lights get the stretched GGX lobe (Burley 2012), and the environment a bent normal
// (McAuley 2015).
#if defined(RASTILE_ANISOTROPY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_ANISOTROPY_INL
#undef RASTILE_ANISOTROPY_INL
#else
#define RASTILE_ANISOTROPY_INL
#endif

#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

class AnisotropyTerm {
public:
    HWY_NOINLINE void read(MaterialMaps& maps, const FragmentBatch& batch) {
        const Anisotropy& given = batch.material->source->anisotropy;
        Input3 texel;
        maps.evaluate(glm::vec3(1), given.map, texel);
        if (!given.map.texture) texel.fill({1, 0.5F, 1});
        const glm::vec2 turn(cos_degrees(given.rotation), sin_degrees(given.rotation));
        for (int i = 0; i < batch.count; i += lanes) {
            const Float3 normal = load(batch.normal, i), value = load(texel, i);
            const Float x = value.x * 2.0F - 1.0F, y = value.y * 2.0F - 1.0F;
            const Float3 along =
                MaterialMaps::along_surface(load(batch.tangent, i), normal) * (x * turn.x - y * turn.y) +
                MaterialMaps::along_surface(load(batch.bitangent, i), normal) * (x * turn.y + y * turn.x);
            store(normalize(along), direction_, i);
            // With no UVs there is no direction.
            store(zero_unless(dot(along, along) > 1e-6F, saturate(value.z * given.factor)), strength_, i);
        }
    }

    HWY_NOINLINE void bend_reflections(const FragmentBatch& batch, Surface& surface) const {
        for (int i = 0; i < batch.count; i += lanes) {
            const Float3 normal = load(batch.normal, i), view = load(batch.view, i),
                         across = cross(normal, load(direction_, i));
            const Float roughness = load(surface.roughness, i), kept = 1.0F - load(strength_, i) * (1.0F - roughness);
            const Float3 bent =
                normalize(mix(normalize(cross(cross(across, view), across)), normal, (kept * kept) * (kept * kept)));
            store(dominant_direction(bent, view, roughness), surface.reflection, i);
        }
    }

    /// In place of `ggx_lobe`.
    HWY_INLINE Float lobe(const FragmentBatch& batch, const Surface& surface, const LightAngles& light, int i) const {
        const Float3 along = load(direction_, i), across = cross(load(batch.normal, i), along);
        const Float strength = load(strength_, i), n_dot_v = load(surface.n_dot_v, i);
        const Float narrow = alpha_for_lights(load(surface.roughness, i)),
                    wide = mix(narrow, 1.0F, strength * strength);
        const auto stretched = [&](const Float3& direction, Float up) HWY_ATTR {
            const Float3 local(dot(along, direction) * wide, dot(across, direction) * narrow, up);
            return sqrt(dot(local, local));
        };
        const Float masking = light.n_dot_l * stretched(load(batch.view, i), n_dot_v) +
                              n_dot_v * stretched(load(batch.light_direction, i), light.n_dot_l);
        const Float3 slope(dot(along, light.half) / wide, dot(across, light.half) / narrow, light.n_dot_h);
        const Float spread = dot(slope, slope);
        return select(strength > 0.0F, 0.5F / at_least(wide * narrow * spread * spread * masking, 1e-12F),
                      ggx_lobe(light, n_dot_v, load(surface.roughness, i)));
    }

private:
    Varying3 direction_;
    Varying strength_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
