// KHR_materials_ior and KHR_materials_specular, and the older KHR_materials_pbrSpecularGlossiness.
#if defined(RASTILE_SPECULAR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_SPECULAR_INL
#undef RASTILE_SPECULAR_INL
#else
#define RASTILE_SPECULAR_INL
#endif

#include "base/srgb.hpp"
#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Sets the non-metal's reflectances.
HWY_NOINLINE inline void read_specular(MaterialMaps& maps, const FragmentBatch& batch, Surface& surface) {
    const Material& material = *batch.material->source;
    if (material.specular_glossiness) {
        surface.dielectric_f0 = batch.specular;
        surface.dielectric_f90.fill(1);
        return;
    }
    const Reflection& reflection = material.reflection;
    const float ior = usable_ior(material), contrast = (ior - 1) / (ior + 1);
    const glm::vec3 tint = reflection.color == glm::vec3(1) ? reflection.color : srgb_to_linear(reflection.color);
    maps.evaluate(detail::within(reflection.factor, 0, 1), reflection.map, surface.dielectric_f90);
    Input3 tinted;
    maps.evaluate(tint * (contrast * contrast), reflection.color_map, tinted);
    const bool varies = reflection.map.texture || reflection.color_map.texture;
    surface.dielectric_f0.index_mask = varies ? Input3::each : Input3::same;
    for (int i = 0; i < (varies ? batch.count : lanes); i += lanes)
        store(saturate(load(tinted, i)) * load(surface.dielectric_f90, i), surface.dielectric_f0.values, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
