#pragma once

#include "light/context.hpp"
#include "light/shadow_map.hpp"
#include "render/visibility_pass.hpp"

namespace rastile::detail {

/// Draws the scene from one light, and keeps the maps.
///
/// One map over a wide scene is too coarse for what is close to the camera. A directional light then gets finer
/// ones inside it, fitted to a small survey of what the camera sees. They depend on the whole viewport alone, so a
/// crop gets the same shadows.
class ShadowPass {
public:
    /// `view` is the camera's. Returns the widest map. All lights can share one `scratch`.
    const ShadowMap& draw(VisibilityPass& pass, const ShadingContext& context, const View& view, const Light& light,
                          Progress& progress, Buffer<float>& scratch);

private:
    /// The visible points that each finer map covers, as a share of them all from the nearest on.
    static constexpr std::array<double, 2> finer_shares{0.95, 0.7};

    struct SeenPoint {
        double distance;  ///< Infinite where there is none.
        glm::dvec2 in_light_space;
    };

    void survey(VisibilityPass& pass, const ShadingContext& context, const View& view, const glm::dmat4& world_to_light,
                Progress& progress);
    WorldBox box_around_nearest(double share, double least_margin);

    std::array<ShadowMap, 1 + finer_shares.size()> maps_;
    std::array<ShadowMap, 6> sides_;
    std::vector<SeenPoint> seen_;
};

}  // namespace rastile::detail
