#pragma once

#include "model/three_mf/resources.hpp"
#include "model/three_mf/slicer.hpp"
#include "scene/parts.hpp"

namespace rastile::detail::three_mf {

/// A shape, where a build item or its components put it.
struct Placement {
    const Shape* shape = nullptr;
    glm::dmat4 to_world{1};
    std::int32_t item = 0;
    std::size_t filament = 0;
    std::span<const SlicedVolume> volumes{};
    Properties inherited{};  ///< Those of the nearest object above it that has any.
    std::shared_ptr<const HeightColors> heights{};
    const NamedPart* part = nullptr;
};

/// All that a file says to print. It holds none of its XML, which is larger than its meshes.
struct Build {
    std::map<std::string, Resources> resources;  ///< By model part.
    std::vector<Placement> placements;           ///< In the order of their items.
    std::vector<std::uint32_t> objects;          ///< By item.
    double millimetres = 1;                      ///< In one unit.
    std::shared_ptr<PartTable> parts = std::make_shared<PartTable>();
};

Build read_build(const ZipArchive& archive, const SlicerProject& project, Loader& loader, const std::string& file);

}  // namespace rastile::detail::three_mf
