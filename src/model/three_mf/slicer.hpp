// What Bambu Studio, OrcaSlicer and PrusaSlicer keep beside the model.
#pragma once

#include <glm/vec3.hpp>
#include <optional>

#include "files/zip.hpp"
#include "rastile/error.hpp"

namespace rastile::detail::three_mf {

struct SlicedPart {
    bool is_printed = true;    ///< It is no modifier, negative part, or support blocker or enforcer.
    std::size_t filament = 0;  ///< From 1. 0 leaves it to the object.
};

/// A run of a mesh's triangles.
struct SlicedVolume : SlicedPart {
    std::size_t first = 0, last = 0;
};

struct SlicedObject {
    std::size_t filament = 0;
    std::vector<std::pair<std::uint32_t, SlicedPart>> parts;  ///< With the object of each one's component.
    std::vector<SlicedVolume> volumes;

    /// Components may share an object, so their order decides where it can.
    SlicedPart part_of(std::size_t component, std::uint32_t object) const;
};

struct SlicerProject {
    /// Empty for any other file. Settings that cannot be read get a warning.
    SlicerProject(const ZipArchive& archive, std::vector<Warning>& warnings);

    /// sRGB, if the project gives it.
    std::optional<glm::vec3> color_of(std::size_t filament) const;

    /// The first filament of the same colour.
    std::size_t first_alike(std::size_t filament) const;

    std::map<std::uint32_t, SlicedObject> objects;
    std::vector<std::optional<glm::vec3>> colors;
};

}  // namespace rastile::detail::three_mf
