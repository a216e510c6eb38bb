#pragma once

#include "render/refined_drawer.hpp"

namespace rastile::detail {

/// Draws through OpenCV's lens model. Straight edges do not stay straight, so a larger pinhole picture is drawn
/// first, and each pixel then looks up its own ray in that. Colour is averaged; data takes the nearest value.
class DistortedDrawer {
public:
    void draw(FrameDrawer& drawer, const Scene& scene, const Camera& camera, const RenderOptions& options,
              const Destination& destination, Frame& frame);

private:
    RefinedDrawer refined_;
    /// Does nothing if the lens and sizes are those of the last frame.
    void trace_rays(const Camera& camera, const Viewport& viewport, const PixelRect& visible);
    void warp_color(const Destination& destination, bool are_levels, Frame& frame) const;
    template <class T>
    void warp_data(const DataImage<T>& from, T nothing, DataImage<T>& to) const;

    std::vector<double> traced_for_;
    PixelRect visible_;
    std::vector<glm::vec2> sources_;  // for each visible pixel, its place in the pinhole picture; NaN if it has no ray
    Intrinsics pinhole_lens_{};
    glm::ivec2 pinhole_size_{1};
    Frame pinhole_;
};

}  // namespace rastile::detail
