#include "light/context.hpp"

namespace rastile::detail {

Needs Lighting::added_to(Needs needs) const {
    needs.environment = needs.environment && environment != nullptr;
    needs.facing = needs.environment && probes != nullptr;
    if (!needs.lighting) return needs;
    const auto is_local = [](const PlacedLight& light) { return light.type != Light::Type::directional; };
    needs.position |= surfaces_receive_shadows || occlusion != nullptr || std::ranges::any_of(lights, is_local);
    needs.face_normal |= surfaces_receive_shadows;
    return needs;
}

Lighting Lighting::for_lamp_shaders() const {
    Lighting own = *this;
    own.is_under_sky = own.traces = false;
    if (stand_in_lamp != nullptr) own.lights = {stand_in_lamp, 1};
    return own;
}

}  // namespace rastile::detail
