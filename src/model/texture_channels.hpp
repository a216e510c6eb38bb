// The ways in which MTL reads an image as something other than colour.
#pragma once

#include "texture/pixels.hpp"

namespace rastile::detail {

/// One number of each pixel, as grey and, with `as_alpha`, as alpha too. `channel` is as in `TextureRequest`.
PixelSource pick_channel(const PixelSource& source, char channel, bool as_alpha);

bool looks_like_normal_map(const PixelSource& source);
/// From black to white, the surface rises by a fiftieth of the texture's side.
PixelSource normals_from_heights(const PixelSource& source, char channel);

/// The same pixels, in memory.
PixelSource hold(const PixelSource& source);

}  // namespace rastile::detail
