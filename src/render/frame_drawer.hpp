#pragma once

#include "light/backdrop.hpp"
#include "light/background_picture.hpp"
#include "light/occlusion.hpp"
#include "render/destination.hpp"
#include "render/glass_reach.hpp"
#include "render/light/ground_shadow_pass.hpp"
#include "render/light/light_rig.hpp"
#include "render/light/probe_pass.hpp"
#include "render/light/shadow_pass.hpp"

namespace rastile::detail {

/// Runs the passes of a frame through a pinhole camera, and keeps their memory for the next.
class FrameDrawer {
public:
    FrameDrawer(Simd simd, int threads) : simd_(simd), pass_(simd, threads) {}

    /// The whole frame. `GeometryPass::run` shows the stages that each cluster takes on the way.
    void draw(const Scene& scene, const Camera& camera, const RenderOptions& options, const Destination& destination,
              Frame& frame);

private:
    struct Work;
    using Pass = void (FrameDrawer::*)(Work&);

    Pipeline prepare_scene(const Scene& scene, const Camera& camera, const RenderOptions& options,
                           const Viewport& viewport, Frame& frame);
    Work prepare_frame(const Scene& scene, const Pipeline& pipeline, const RenderOptions& options,
                       const Destination& destination, Frame& frame);
    Lighting make_lighting(const Scene& scene, const Environment& environment, const RenderOptions& options,
                           const LightingPlan& plan, const glm::dvec3& eye);
    Output make_output(const RenderOptions& options, const Environment& environment, const PixelRect& viewport);
    void list_passes(const LightingPlan& plan);

    void draw_next_lamp_shadow(Work& work);
    void prepare_probes(Work& work);
    void draw_sun_shadow(Work& work);
    void place_stand_in_lamp(Work& work);
    /// With its shadow, if `shadow` is given.
    PlacedLight place_sky_light(Work& work, const SkyLight& light, ShadowPass* shadow);
    void draw_ground_shadow(Work& work);
    void draw_backdrop(Work& work);
    void draw_occlusion(Work& work);
    void bin_picture(const Work& work);
    void draw_picture(Work& work, const ImageView& image);
    /// Rasterizes and shades one tile, which it returns unless that is empty.
    Tile* draw_color(const ShadingContext& context, const RenderOptions& options, const ColorTarget& color,
                     Worker& worker, int index, const PixelRect& pixels) const;

    Simd simd_;
    VisibilityPass pass_;
    DrawList draws_;
    LightRig rig_;
    std::vector<Pass> passes_;  // those that come before the picture, in their order
    EnvironmentLighting sky_;
    std::vector<ShadowPass> shadows_;  // one for each light that casts
    Buffer<float> shadow_scratch_;
    ProbePass probes_;
    PlacedLight sun_, stand_in_lamp_;
    ShadowPass sun_shadow_, stand_in_shadow_;
    GroundShadowPass ground_shadow_;
    OcclusionMap occlusion_;
    GlassReach glass_;
    Backdrop backdrop_;
    BackgroundPicture picture_;
};

}  // namespace rastile::detail
