#pragma once

#include "light/ground_shadow.hpp"
#include "render/light/lit_scene.hpp"
#include "render/visibility_pass.hpp"

namespace rastile::detail {

/// Draws a soft shadow on the floor: the environment's, or without one, the studio's.
///
/// A sheared camera looks up from the floor along each of the sky's lights, and finds how far away the nearest
/// blocker is. That distance times the light's spread is the width of the penumbra. Shadows are summed in layers by
/// that width, and each layer is blurred once, so the result is crisp at a contact, soft elsewhere, and has no bands.
class GroundShadowPass {
public:
    const GroundShadow& draw(VisibilityPass& pass, const ShadingContext& context, const Environment& environment,
                             EnvironmentLighting sky, std::span<const Light> lamps, const Scene& scene,
                             const View& view, Progress& progress);

private:
    /// Layer n is blurred over 2ⁿ texels.
    static constexpr int layer_count = 7;

    void place(const ShadingContext& context, const Scene& scene);
    void cast_shadows(VisibilityPass& pass, const ShadingContext& context, Progress& progress);
    void blur_and_fade();
    void fit_to_view(const ShadingContext& context, const Scene& scene, const View& view);

    LitScene scene_;
    std::vector<SkyLight> lights_, new_lights_;
    GroundShadow shadow_;
    std::array<Buffer<float>, layer_count> layers_;
    float open_light_ = 0;

    Upright upright_;       // the axes of what follows
    glm::dvec3 centre_{0};  // on the floor
    glm::dvec3 size_{0};    // of the scene
    double margin_ = 0, side_ = 0;
};

}  // namespace rastile::detail
