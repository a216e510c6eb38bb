// Textures and cube maps, for shaders on whole batches.
#pragma once

#include "rastile/shader.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

/// Points of a texture, or directions into a cube map. They have either their changes or their mip levels.
template <class Coordinates>
struct SamplePoints {
    const Coordinates& at;
    const Coordinates *dx = nullptr, *dy = nullptr;
    const Floats* levels = nullptr;
};

Rgbas sample_batch(const ViewContext& context, const TextureMap& map, const SamplePoints<Floats2>& points);
Rgbas sample_batch(const ViewContext& context, const CubeMap& cube, const SamplePoints<Floats3>& points);
/// The same as that, for one direction.
glm::vec4 sample_cube(const ViewContext& context, const CubeMap& cube, const glm::vec3& direction, float level);

}  // namespace rastile::detail
