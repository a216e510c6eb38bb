#pragma once

#include <array>
#include <glm/vec2.hpp>

namespace rastile::detail {

/// What a lobe reflects of even light. Columns are for √(n·v), and rows for roughness, both from 0 to 1.
struct AlbedoTable {
    static constexpr int size = 24;
    std::array<glm::vec2, std::size_t{size} * size> cells;
};

/// GGX reflects x × F0 + y × F90: the second half of the split sum (Karis 2013).
const AlbedoTable& specular_albedo();
/// In x.
const AlbedoTable& sheen_albedo();

inline constexpr float least_sheen_roughness = 0.07F;

}  // namespace rastile::detail
