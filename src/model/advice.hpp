#pragma once

#include "rastile/load.hpp"

namespace rastile::detail {

/// Notes on what is likely to spoil a model's picture, each with the flag that mends it.
std::vector<Warning> advice_on(const Scene& model, const LoadOptions& options, const std::string& file);

}  // namespace rastile::detail
