#include "model/three_mf/plates.hpp"

#include <glm/geometric.hpp>

#include "files/numbers.hpp"
#include "mesh/box.hpp"

namespace rastile::detail::three_mf {
namespace {

std::size_t ordinal_setting(const XmlElement& owner, std::string_view key) {
    for (const XmlElement& setting : owner.children("metadata")) {
        if (setting.text("key") == key) return to_ordinal(setting.text("value"));
    }
    return 0;
}

}  // namespace

void Plates::read_lists(const XmlElement& model_settings) {
    std::size_t count = 0;
    for (const XmlElement& plate : model_settings.children("plate")) {
        ++count;
        const std::size_t given = ordinal_setting(plate, "plater_id");
        for (const XmlElement& item : plate.children("model_instance"))
            listed_[{ordinal_setting(item, "object_id"), ordinal_setting(item, "instance_id")}] =
                given > 0 ? given : count;
    }
}

void Plates::read_bed(const PrintSettings& settings) {
    WorldBox bed;
    for (const std::string& corner :
         settings.is_prusa() ? settings.list("bed_shape", ',') : std::vector<std::string>()) {
        const std::vector<std::string_view> parts = split(corner, 'x');
        bed.add(glm::dvec3(parse_number(parts.front()).value_or(0), parse_number(parts.back()).value_or(0), 0));
    }
    if (!bed.empty()) bed_corner_ = bed.low, bed_size_ = bed.high - bed.low;
}

std::size_t Plates::plate_of(std::uint32_t object, std::size_t copy, const glm::dvec2& middle) const {
    if (const auto found = listed_.find({object, copy}); found != listed_.end()) return found->second;
    if (!goes_by_place()) return 0;
    constexpr double widest_gap = 100, gap_per_diagonal = 0.3, beds_per_side = 3;
    const glm::dvec2 step = bed_size_ + std::min(widest_gap, gap_per_diagonal * glm::length(bed_size_));
    const glm::dvec2 cell = glm::floor((middle - bed_corner_) / step), within_cell = middle - bed_corner_ - cell * step;
    for (int axis = 0; axis < 2; ++axis) {
        if (!(cell[axis] >= 0 && cell[axis] < beds_per_side && within_cell[axis] <= bed_size_[axis])) return 0;
    }
    // They fill ever larger squares: up the new column, and then along the new row.
    const auto x = static_cast<std::size_t>(cell.x), y = static_cast<std::size_t>(cell.y), ring = std::max(x, y);
    return ring * ring + 1 + (y < ring ? y : ring + x);
}

}  // namespace rastile::detail::three_mf
