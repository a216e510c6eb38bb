#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

#include "base/buffer.hpp"
#include "rastile/image.hpp"

namespace rastile::detail {

/// An equirectangular picture of linear light, with three channels or more.
using Panorama = DataImage<float>;

/// The direction through the centre of each texel of a panorama.
class PanoramaDirections {
public:
    PanoramaDirections(int width, int height);

    glm::vec3 at(int x, int y) const { return {columns_[x].x * rows_[y].x, rows_[y].y, columns_[x].y * rows_[y].x}; }
    float solid_angle(int y) const { return rows_[y].z; }

private:
    std::vector<glm::vec2> columns_;
    std::vector<glm::vec3> rows_;
};

inline float luminance(const glm::vec3& color) { return 0.2126F * color.r + 0.7152F * color.g + 0.0722F * color.b; }

/// A piece of the sky, as if all its light came from one direction.
struct Patch {
    glm::vec3 direction{0};  ///< Its centre of brightness, so that a sun stays in its place.
    float solid_angle = 0;
    glm::vec3 flux{0};  ///< Radiance times solid angle.
    float weight = 0;   ///< In finding that centre: brightness, but never 0.
};

/// A panorama as a quadtree of patches. A sum over the sky can take coarse ones wherever its terms vary slowly.
class RadianceTree {
public:
    struct Level {
        int width, height;
        float patch_size;  ///< The longest side, in radians.
        Buffer<Patch> patches;
    };

    /// The finest level is at most `widest` patches across.
    RadianceTree(const Panorama& panorama, int widest);

    std::vector<Level> levels;  ///< From fine to coarse, where the last has one patch.
};

}  // namespace rastile::detail
