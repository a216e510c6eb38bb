#pragma once

#include "model/fbx/nodes.hpp"
#include "model/loader.hpp"
#include "model/rig/curve.hpp"

namespace rastile::detail::fbx {

/// All that a take can change.
struct State {
    std::vector<Transform> nodes;
    std::vector<double> shape_percents;  ///< By blend shape channel.
};

/// One of the file's animations.
struct Take {
    /// One number over time.
    struct Track {
        std::size_t target = 0;  ///< A node, or with no member, a channel.
        glm::dvec3 Transform::*member = nullptr;
        int axis = 0;
        Curve curve{};
        /// Of its layer. One that does not add to those below takes their place.
        double weight = 1;
        bool adds = false;
    };

    void apply(double seconds, State& state) const;

    Animation description;
    std::vector<Track> tracks;  ///< The lowest layer's first.
};

/// Those that move anything. `channels` numbers the blend shape channels.
std::vector<Take> read_takes(const Document& document, const NodeNumbers& nodes, const NodeNumbers& channels,
                             Loader& loader);

}  // namespace rastile::detail::fbx
