// Searches among the probes of one lattice, a vector of them at a time.
#pragma once

#include "transport/probes/probe.hpp"

namespace rastile::detail {

/// The cells from `low` to `high`, as far as they lie in one block.
struct BlockPart {
    const ProbeBlock& block;
    glm::ivec3 low, high;
};

/// Adds the probes that are within `distance` cells of the cell whose middle is `centre`.
void list_around(Simd simd, const BlockPart& part, float cells_per_unit, const glm::vec3& centre, float distance,
                 std::vector<Probe*>& probes);

/// A probe that helps to even out another's light.
struct Helper {
    Probe* probe;
    float square_distance;  ///< In cells.
    float likeness;         ///< Above 0: it faces alike, and lies in the other's surface.
};

/// Adds those within `radius` cells.
void list_helpers(Simd simd, const BlockPart& part, const Probe& probe, float radius, Buffer<Helper>& helpers);

}  // namespace rastile::detail
