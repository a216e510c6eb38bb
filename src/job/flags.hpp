#pragma once

#include <optional>
#include <string_view>

namespace rastile::detail {

/// If two flags of `render` contradict each other: what they both choose.
std::optional<std::string_view> conflict(std::string_view a, std::string_view b);

}  // namespace rastile::detail
