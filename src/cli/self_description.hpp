// What the command says about itself.
#pragma once

#include <CLI/App.hpp>

#include "commands.hpp"

namespace rastile::cli {

ExitStatus print_version(bool is_verbose);
/// Every command and flag as JSON, from which scripts/generate.py makes the manual page, completions and more.
ExitStatus describe_commands(const CLI::App& app);
/// Why the first word that `app` could not place is wrong.
std::string explain_unexpected(const CLI::App& app);

}  // namespace rastile::cli
