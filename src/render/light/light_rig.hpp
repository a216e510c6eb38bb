#pragma once

#include "light/placed_light.hpp"
#include "rastile/pipeline/camera_transform.hpp"
#include "render/lighting_plan.hpp"

namespace rastile::detail {

/// The lights of one frame.
class LightRig {
public:
    /// Takes the options' lights, or else the scene's, unless the plan has the default ones. Throws if one is unusable.
    void place(const Scene& scene, const RenderOptions& options, const LightingPlan& plan,
               const CameraTransform& camera);

    std::vector<Light> lights;
    std::vector<PlacedLight> placed;   ///< The same lights, for shading.
    std::vector<std::size_t> casters;  ///< Those that cast shadows.
};

}  // namespace rastile::detail
