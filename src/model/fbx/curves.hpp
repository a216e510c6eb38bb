#pragma once

#include "model/fbx/document.hpp"
#include "model/rig/curve.hpp"

namespace rastile::detail::fbx {

/// The file's ticks, as seconds from the start of a take.
struct Clock {
    double ticks_per_second, start;

    double seconds(double ticks) const { return ticks / ticks_per_second - start; }
};

/// Each of an FBX curve's spans has its own way to interpolate. They all become cubic. Nothing if it has no keys.
std::optional<Curve> read_curve(const Tree& tree, const Element& element, const Clock& clock);

}  // namespace rastile::detail::fbx
