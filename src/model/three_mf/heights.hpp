// A print can change its colour from one layer to the next.
#pragma once

#include <glm/vec4.hpp>

#include "model/three_mf/filaments.hpp"

namespace rastile::detail::three_mf {

/// From this height above the plate on.
struct HeightChange {
    double height;
    std::size_t filament;
    /// Another spool takes that filament's place. Without it, the whole print goes on in that filament.
    std::optional<glm::vec3> color;
};

/// Between these heights above its lowest point, an object has another filament.
struct HeightRange {
    double low, high;
    std::size_t filament;
};

struct HeightSettings {
    void read_changes(const ZipArchive& archive, const PrintSettings& settings);
    void read_ranges(const ZipArchive& archive);

    std::map<std::size_t, std::vector<HeightChange>> changes;  ///< By plate, from the lowest.
    std::map<std::size_t, std::vector<HeightRange>> ranges;    ///< By object, from 1 in the order of the build.
    std::size_t colorless_changes = 0;                         ///< Of a spool, to one whose colour is not given.
};

/// All of that for one placed shape.
class HeightColors {
public:
    /// `up` takes a point of the shape to its height, and `bottom` is its object's lowest.
    HeightColors(const glm::dvec4& up, double bottom, std::vector<HeightChange> changes,
                 std::span<const HeightRange> ranges);

    double height_of(const glm::dvec3& point) const {
        return up_.x * point.x + up_.y * point.y + up_.z * point.z + up_.w;
    }
    /// The filament there of what would have `own`, and the colour that has taken its place, if any.
    std::pair<std::size_t, std::optional<glm::vec3>> at(double height, std::size_t own, bool is_painted) const;
    bool changes_between(double low, double high) const;

private:
    glm::dvec4 up_;
    std::vector<HeightChange> changes_;
    std::vector<HeightRange> ranges_;
    std::vector<double> cuts_;
};

}  // namespace rastile::detail::three_mf
