#pragma once

#include "render/visibility_pass.hpp"
#include "shading/environment/environment_lighting.hpp"

namespace rastile::detail {

/// Tells whether shadows of an environment still hold. They do not depend on the camera, so a turntable draws them
/// once.
class ShadowedScene {
public:
    bool matches(const ShadingContext& context) const;
    void remember(const ShadingContext& context, const Environment& environment);
    void forget() { environment_ = {}; }

private:
    // The copies keep meshes and maps alive, so that no others can take their addresses.
    std::vector<Instance> instances_;
    Environment environment_;
    glm::vec2 turn_{0};
    Filter filter_ = Filter::trilinear;
};

/// The view for the light at `index` of the sky's. A surface that lets some light through blocks that share of the
/// lights, and no others, which needs neither noise nor a pattern.
View sky_light_view(const Pipeline& pipeline, std::size_t index);

/// Draws the scene from each of the environment's lights, and keeps the maps.
class SkyShadowPass {
public:
    /// Sets the shadows of `lighting`, which is the context's.
    void draw(VisibilityPass& pass, const ShadingContext& context, const Environment& environment, Progress& progress,
              EnvironmentLighting& lighting);

private:
    void allocate(const EnvironmentLighting& lighting);

    ShadowedScene scene_;
    std::vector<SkyShadow> shadows_;
    Buffer<std::uint16_t> depths_;
};

}  // namespace rastile::detail
