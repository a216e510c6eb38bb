#pragma once

#include <glm/vec2.hpp>

#include "files/xml.hpp"
#include "model/three_mf/print_settings.hpp"

namespace rastile::detail::three_mf {

/// Which of a project's plates each build item stands on. They are numbered from 1.
class Plates {
public:
    /// Bambu's and Orca's projects list each plate's objects.
    void read_lists(const XmlElement& model_settings);
    /// In Prusa's, an object's place tells, since the beds lie on a grid.
    void read_bed(const PrintSettings& settings);

    bool goes_by_place() const { return bed_size_.x > 0 && bed_size_.y > 0; }
    /// `copy` counts the object's items from 0, and `middle` is in millimetres. It is 0 if the item is on none.
    std::size_t plate_of(std::uint32_t object, std::size_t copy, const glm::dvec2& middle) const;

private:
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> listed_;
    glm::dvec2 bed_corner_{0}, bed_size_{0};
};

}  // namespace rastile::detail::three_mf
