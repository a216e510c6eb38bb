#pragma once

#include "model/three_mf/resources.hpp"
#include "model/three_mf/slicer.hpp"

namespace rastile::detail::three_mf {

/// A shape, where a build item or its components put it.
struct Placement {
    const Shape* shape;
    glm::dmat4 to_world;
    std::int32_t item;
    std::size_t filament;
    std::span<const SlicedVolume> volumes;
};

/// All that a file says to print. It holds none of its XML, which is larger than its meshes.
struct Build {
    std::map<std::string, Resources> resources;  ///< By model part.
    std::vector<Placement> placements;
};

Build read_build(const ZipArchive& archive, const SlicerProject& project, std::vector<Warning>& warnings);

}  // namespace rastile::detail::three_mf
