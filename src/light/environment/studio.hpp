#pragma once

#include "light/environment/radiance_tree.hpp"

namespace rastile::detail {

/// The built-in studio, painted at any width. Its edges are soft.
Panorama paint_studio(int width);

}  // namespace rastile::detail
