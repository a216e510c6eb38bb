// What `phong` and `flat` share.
#if defined(RASTILE_MATTE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_MATTE_INL
#undef RASTILE_MATTE_INL
#else
#define RASTILE_MATTE_INL
#endif

#include "light/lamps.hpp"
#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// base × (ambient + Σ N·L) + emissive. `after_each_light`, if given, can add to that while a light is set.
inline void light_matte_surface(const ShadingContext& context, const Varying3& normals, FragmentBatch& batch,
                                void (*after_each_light)(FragmentBatch&)) {
    constexpr float default_ambient = 0.15F;
    const Float ambient = context.lighting.ambient.value_or(default_ambient);
    for (std::size_t index = 0; index < std::max<std::size_t>(context.lighting.lights.size(), 1); ++index) {
        detail::illuminate(context, context.lighting.lights.empty() ? PlacedLight{} : context.lighting.lights[index],
                           batch);
        for (int i = 0, count = batch.count; i < count; i += lanes) {
            Float3 light =
                load(batch.light_color, i) * at_least(dot(load(normals, i), load(batch.light_direction, i)), 0.0F);
            if (index == 0) light = light + Float3(ambient * load(batch.occlusion, i));
            store(load(batch.base_color, i) * light + (index == 0 ? load(batch.emissive, i) : load(batch.color, i)),
                  batch.color, i);
        }
        if (after_each_light != nullptr) after_each_light(batch);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
