#pragma once

#include "model/gltf/accessor.hpp"
#include "model/rig/curve.hpp"

namespace rastile::detail::gltf {

/// A curve, and what it moves.
struct Track : Curve {
    enum class Target { translation, rotation, scale, weights, one_weight, visible, pointer };

    Target target = Target::pointer;
    std::size_t node = 0, weight = 0;
    std::string pointer;  ///< For anything but a node's own properties.
};

struct Clip {
    Animation description;
    std::vector<Track> tracks;
};

std::vector<Clip> read_clips(Buffers& buffers);

}  // namespace rastile::detail::gltf
