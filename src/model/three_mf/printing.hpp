// What a project says of a build's items, once they are placed.
#pragma once

#include "model/three_mf/build.hpp"

namespace rastile::detail::three_mf {

/// Keeps only the plate that the load asks for, or notes that there are several. Gives the placements their colours by
/// height.
void arrange_for_printing(Build& build, const SlicerProject& project, Loader& loader, const std::string& file);

}  // namespace rastile::detail::three_mf
