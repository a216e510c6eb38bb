// The images that a frame is drawn in, and what they hold outside the viewport.
#pragma once

#include "rastile/renderer.hpp"
#include "shading/tile_shader.hpp"

namespace rastile::detail {

struct Destination {
    ImageView image;     ///< Only its size counts if there is no colour.
    bool fills_outside;  ///< Pixels outside the viewport get the background.
};

inline bool wants_data(const RenderOptions& options) {
    return options.depth || options.normals || options.object_ids || options.triangle_ids || options.barycentrics;
}

/// The options' own, or else the whole image.
Viewport viewport_in(const ImageView& image, const RenderOptions& options);
/// The part of the viewport's pixels that lies in the image.
PixelRect visible_part(const PixelRect& viewport, const ImageView& image);
/// With straight alpha.
glm::vec4 linear_background(const RenderOptions& options);

/// Sizes the frame's images, and fills in all that lies outside `visible`.
void reset_frame(const RenderOptions& options, const Destination& destination, const PixelRect& visible, Frame& frame);
/// The `visible` part of both images, either of which may have no pixels.
ColorTarget color_target(const ImageView& image, const PixelRect& visible, DataImage<float>& floats);

}  // namespace rastile::detail
