#pragma once

#include <string_view>

/// Marks what a shared build exports. Nothing in `rastile::detail` is part of the API.
#define RASTILE_API __attribute__((visibility("default")))

namespace rastile {

/// The library's version, as "major.minor.patch".
RASTILE_API std::string_view version();

}  // namespace rastile
