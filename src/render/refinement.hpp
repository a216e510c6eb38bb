// What `RenderOptions::refine` spends.
#pragma once

#include "transport/probes/light_sources.hpp"

namespace rastile::detail {

struct Refinement {
    int scale;        ///< The picture is drawn this many times as wide and high, and reduced.
    int most_traced;  ///< Of the samples in each of those pixels.
    ProbeEffort probes;

    static constexpr int most = 4;
    /// From 1. At level 3, nothing costs over eight times as much.
    static Refinement at(int level) {
        constexpr std::array<Refinement, most> levels{
            {{1, max_samples, {}}, {2, 2, {3, 3, 1}}, {2, 4, {7, 4, 2}}, {3, 4, {13, 8, 4}}}};
        return levels.at(level - 1);
    }
};

}  // namespace rastile::detail
