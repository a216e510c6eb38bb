#pragma once

#include "rastile/load.hpp"

namespace rastile::detail {

/// Notes on what is likely to spoil a model's picture, each with the flag that mends it.
std::vector<Warning> advice_on(const Scene& model, const LoadOptions& options, const std::string& file);

/// Whether a mesh with a colour texture has no texture coordinates, and what to say then.
bool has_texture_without_uvs(std::span<const Instance> instances);
inline constexpr std::string_view texture_without_uvs = "a textured mesh has no UVs, so its texture gives one colour";

}  // namespace rastile::detail
