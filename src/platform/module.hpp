#pragma once

#include <string>

namespace rastile::platform {

/// Loads a module from the program's search path, for good. If that fails, it returns null and sets `problem`.
const void* find_in_module(const std::string& module, const std::string& symbol, std::string& problem);

}  // namespace rastile::platform
