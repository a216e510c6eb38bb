#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace rastile::detail {

/// Only loading reads these, so they do nothing to a scene that is loaded already.
inline constexpr auto loading_settings = std::to_array<std::string_view>(
    {"up-axis", "scene", "variant", "plate", "entry", "texture", "alpha", "material-colors", "vertex-colors",
     "coplanar", "file-lights", "double-sided", "asset-root"});

/// These change a model as it is loaded, or a copy of a loaded one for a frame. Each has a line for each of its values.
inline constexpr auto editing_settings = std::to_array<std::string_view>({"material", "hide", "only"});

inline bool is_editing_setting(std::string_view name) { return std::ranges::count(editing_settings, name) > 0; }

}  // namespace rastile::detail
