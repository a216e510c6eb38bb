#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// The places of a probe's numbers. A colour takes three.
namespace probe_value {
// Whatever the view.
inline constexpr int sky_share = 0;  ///< Of the environment's light on a matte surface, what arrives. Not the sun's.
inline constexpr int bounce = 3;     ///< What other surfaces add to that.
inline constexpr int openness = 6;   ///< The same share, if the sky were even.
inline constexpr int light_count = 7;
// Under the specular lobe, as the camera sees it.
/// It can exceed 1: it also turns the prefiltered, round lobe into the true one, which a slanting view stretches.
inline constexpr int reflected_sky_share = 7;
inline constexpr int reflected_openness = 8;
inline constexpr int reflected_surfaces = 9;
inline constexpr int view_count = 12;
// What shows through rough glass: a `Gathered`, and 1 to say that it was measured.
inline constexpr int passed_lit = 12, passed_shown = 15, passed_clear = 18, passed_measured = 19;
inline constexpr int count = 20;
}  // namespace probe_value

/// What probes give each fragment, by `probe_value`.
using ProbedLight = std::array<Varying, probe_value::count>;

/// Light that the scene has blocked and bounced, as a shader takes it. Measuring it runs shaders in turn, and so lies
/// above them, in transport/probes.
class LightProbes {
public:
    virtual ~LightProbes() = default;

    /// Fills in the first `value_count` of `light`, for the fragments whose `wanted` is above 0. Others get an open
    /// sky.
    virtual void look_up(const ShadingContext& context, const FragmentBatch& batch, const Varying& wanted,
                         int value_count, ProbedLight& light) const = 0;
};

}  // namespace rastile::detail
