#pragma once

#include "light/environment/radiance_tree.hpp"

namespace rastile::detail {

/// The built-in light tent.
Panorama paint_tent();

}  // namespace rastile::detail
