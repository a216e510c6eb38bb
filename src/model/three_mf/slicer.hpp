// What Bambu Studio, OrcaSlicer and PrusaSlicer keep beside the model.
#pragma once

#include "model/loader.hpp"
#include "model/three_mf/heights.hpp"
#include "model/three_mf/plates.hpp"

namespace rastile::detail::three_mf {

struct SlicedPart {
    enum class Role {
        printed,
        negative,  ///< It cuts a hole.
        modifier,  ///< It changes the settings of what it overlaps.
        support    ///< It blocks or enforces supports.
    };

    Role role = Role::printed;
    std::size_t filament = 0;  ///< From 1. 0 leaves it to the object.
    std::string name{};

    bool is_printed() const { return role == Role::printed; }
};

/// A run of a mesh's triangles.
struct SlicedVolume : SlicedPart {
    std::size_t first = 0, last = 0;
};

struct SlicedObject {
    std::size_t filament = 0;
    std::vector<std::pair<std::uint32_t, SlicedPart>> parts;  ///< With the object of each one's component.
    std::vector<SlicedVolume> volumes;
    std::string name{};

    /// Components may share an object, so their order decides where it can.
    std::optional<SlicedPart> part_of(std::size_t component, std::uint32_t object) const;
};

struct SlicerProject {
    /// Empty for any other file.
    SlicerProject(const ZipArchive& archive, Loader& loader);

    std::map<std::uint32_t, SlicedObject> objects;
    Filaments filaments;
    Plates plates;
    HeightSettings heights;
    /// The first file in it that seems to hold the settings of some other slicer.
    std::string unknown_settings;
};

}  // namespace rastile::detail::three_mf
