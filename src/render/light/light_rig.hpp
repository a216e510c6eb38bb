#pragma once

#include "light/context.hpp"
#include "rastile/renderer.hpp"

namespace rastile::detail {

/// The lights of one frame.
class LightRig {
public:
    /// Takes the options' lights, or else the scene's, or else, with no environment, the studio's. Throws if one is
    /// unusable.
    void place(const Scene& scene, const RenderOptions& options, const CameraTransform& camera, bool has_environment);

    std::vector<Light> lights;
    std::vector<PlacedLight> placed;   ///< The same lights, for shading.
    std::vector<std::size_t> casters;  ///< Those that cast shadows, if the options want any.
    bool is_studio = false;
    bool lacks_shadows = false;  ///< They do, but a point light casts none.
};

}  // namespace rastile::detail
