#pragma once

#include <filesystem>
#include <string>

namespace rastile::platform {

/// The folder of the running program, with links followed; empty if it cannot be told.
std::filesystem::path program_folder();

/// The folder of the shared library that holds this code, or else that of the program.
std::filesystem::path own_folder();

/// Loads a module, for good. If that fails, it returns null and sets `problem`.
const void* find_in_module(const std::filesystem::path& module, const std::string& symbol, std::string& problem);

}  // namespace rastile::platform
