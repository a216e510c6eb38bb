#pragma once

#include "render/light/ground_shadow_pass.hpp"
#include "render/light/light_rig.hpp"
#include "render/light/shadow_pass.hpp"
#include "shading/backdrop.hpp"
#include "shading/occlusion.hpp"

namespace rastile::detail {

/// The image that a frame is drawn in.
struct Destination {
    ImageView image;     ///< Only its size counts if there is no colour.
    bool fills_outside;  ///< Pixels outside the viewport get the background.
};

/// The part of the viewport's pixels that lies in the image.
PixelRect visible_part(const PixelRect& viewport, const ImageView& image);
/// Sizes the frame's images, and fills in all that lies outside `visible`.
void reset_frame(const RenderOptions& options, const Destination& destination, const PixelRect& visible, Frame& frame);

/// Runs the passes of a frame through a pinhole camera, and keeps their memory for the next.
class FrameDrawer {
public:
    FrameDrawer(Simd simd, int threads) : simd_(simd), pass_(simd, threads) {}

    /// The whole frame. `GeometryPass::run` shows the stages that each cluster takes on the way.
    void draw(const Scene& scene, const Camera& camera, const RenderOptions& options, const Destination& destination,
              Frame& frame);

private:
    /// The passes that come before the picture.
    struct Plan {
        int shadow_maps = 0;
        bool sky_shadows = false, ground_shadow = false, occlusion = false, backdrop = false;

        int pass_count() const {
            return 1 + shadow_maps + int{sky_shadows} + int{ground_shadow} + int{occlusion} + int{backdrop};
        }
    };

    ShadingContext make_context(const Scene& scene, const Environment& environment, const View& view,
                                const RenderOptions& options);
    void place_picture(const std::shared_ptr<const Image>& image, const PixelRect& viewport);
    Plan make_plan(const RenderOptions& options, const Environment& environment) const;
    void draw_backdrop(ShadingContext context, const View& view, const RenderOptions& options, Progress& progress);
    void draw_tiles(const ShadingContext& context, const RenderOptions& options, const ColorTarget& color,
                    const DataTarget* data, Progress& progress);

    Simd simd_;
    VisibilityPass pass_;
    DrawList draws_;
    LightRig rig_;
    EnvironmentLighting sky_;
    std::vector<ShadowPass> shadows_;  // one for each light that casts
    SkyShadowPass sky_shadows_;
    GroundShadowPass ground_shadow_;
    OcclusionMap occlusion_;
    Backdrop backdrop_;
    BackgroundPicture picture_;
    std::shared_ptr<const Image> pictured_;
};

}  // namespace rastile::detail
