#pragma once

#include <array>
#include <string_view>

namespace rastile::detail {

/// Only loading reads these, so they do nothing to a scene that is loaded already.
inline constexpr auto loading_settings =
    std::to_array<std::string_view>({"up-axis", "scene", "variant", "plate", "texture", "alpha", "material-colors",
                                     "vertex-colors", "coplanar", "file-lights", "double-sided", "asset-root"});

}  // namespace rastile::detail
