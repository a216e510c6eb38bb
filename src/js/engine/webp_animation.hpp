#pragma once

#include "image/codecs.hpp"

namespace rastile::detail {

/// The host's libwebp makes only still pictures, so this puts them one after another.
std::unique_ptr<AnimationEncoder> start_webp_animation(int width, int height, double frames_per_second, int quality);

}  // namespace rastile::detail
