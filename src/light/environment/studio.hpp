#pragma once

#include "light/environment/radiance_tree.hpp"

namespace rastile::detail {

/// The built-in studio, painted at any width. Its edges are soft.
Panorama paint_studio(int width);

/// The texels of all its prefiltered maps, in order; null if the build has not made them.
const std::uint64_t* baked_studio();

}  // namespace rastile::detail
