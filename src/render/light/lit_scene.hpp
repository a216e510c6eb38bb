#pragma once

#include "light/environment/environment_lighting.hpp"

namespace rastile::detail {

/// Tells whether what was worked out about a scene's light still holds. None of it depends on the camera, so a
/// turntable does that work once.
class LitScene {
public:
    bool matches(const ShadingContext& context, const EnvironmentLighting& sky) const;
    void remember(const ShadingContext& context, const Environment& environment, const EnvironmentLighting& sky);
    void forget();

private:
    bool has_same_shapes(const DrawList& draws) const;

    // The copies keep meshes and maps alive, so that no others can take their addresses.
    std::vector<Instance> instances_;
    Environment environment_;
    EnvironmentLighting sky_;
    Filter filter_ = Filter::trilinear;
    bool keeps_levels_ = false, was_shaped_by_shaders_ = false;
};

}  // namespace rastile::detail
