#pragma once

#include "mesh/clustered_mesh.hpp"

namespace rastile::detail {

inline constexpr std::uint32_t no_material = no_index;

/// A copy of `mesh` with these materials, of which `choose(material, primitive)` gives each primitive one, or
/// `no_material`. IDs stay. Clusters that are not divided share their memory with `mesh`.
Mesh regrouped(const Mesh& mesh, std::vector<Material> materials,
               FunctionRef<std::uint32_t(std::uint32_t, std::uint32_t)> choose);

}  // namespace rastile::detail
