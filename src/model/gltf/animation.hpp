#pragma once

#include "model/gltf/accessor.hpp"

namespace rastile::detail::gltf {

/// One value over time.
struct Track {
    enum class Target { translation, rotation, scale, weights, one_weight, visible, pointer };
    enum class Interpolation { step, linear, cubic };

    Target target = Target::pointer;
    std::size_t node = 0, weight = 0;
    std::string pointer;  ///< For anything but a node's own properties.
    Interpolation interpolation = Interpolation::linear;
    std::shared_ptr<const std::vector<float>> times, values;

    /// Before the first key and after the last, it holds still.
    void sample(double seconds, std::vector<float>& value) const;
};

struct Clip {
    Animation description;
    std::vector<Track> tracks;
};

std::vector<Clip> read_clips(Buffers& buffers);

}  // namespace rastile::detail::gltf
