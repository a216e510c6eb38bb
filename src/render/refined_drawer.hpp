#pragma once

#include "render/frame_drawer.hpp"

namespace rastile::detail {

/// Draws a larger picture, and reduces it. Each small pixel is tone mapped by itself, so one ray that finds a lamp
/// brightens only its own share of the result. Data is drawn at the true size.
class RefinedDrawer {
public:
    void draw(FrameDrawer& drawer, const Scene& scene, const Camera& camera, const RenderOptions& options,
              const Destination& destination, Frame& frame);

private:
    Frame large_;
};

}  // namespace rastile::detail
