#include "model/three_mf/printing.hpp"

#include <fmt/ranges.h>

#include <set>

#include "base/fail.hpp"

namespace rastile::detail::three_mf {
namespace {

struct PlacedItem {
    WorldBox box{};  ///< In millimetres.
    std::size_t plate = 0;
    std::size_t object = 0;  ///< From 1, in the order of the build.
};

WorldBox placed_box(const Placement& placement) {
    WorldBox box;
    for (const glm::dvec3& position : placement.shape->positions)
        box.add(transform_point(placement.to_world, position));
    return box;
}

std::vector<PlacedItem> place_items(const Build& build, const SlicerProject& project) {
    std::vector<PlacedItem> items(build.objects.size());
    const bool needs_boxes = project.plates.goes_by_place() || !project.heights.ranges.empty();
    for (const Placement& placement : needs_boxes ? std::span(build.placements) : std::span<const Placement>()) {
        const WorldBox box = placed_box(placement);
        if (!box.empty())
            items[placement.item].box.add(WorldBox{box.low * build.millimetres, box.high * build.millimetres});
    }
    std::map<std::uint32_t, std::size_t> numbers, copies;
    for (std::size_t index = 0; index < items.size(); ++index) {
        const std::uint32_t object = build.objects[index];
        items[index].object = numbers.try_emplace(object, numbers.size() + 1).first->second;
        items[index].plate = project.plates.plate_of(object, copies[object]++, items[index].box.centre());
    }
    return items;
}

void choose_plate(Build& build, const std::vector<PlacedItem>& items, Loader& loader, const std::string& file) {
    std::set<std::size_t> used;
    for (const Placement& placement : build.placements) used.insert(items[placement.item].plate);
    used.erase(0);
    const std::optional<int> wanted = loader.options.plate;
    if (!wanted && used.size() > 1)
        loader.notes.push_back({"plates",
                                fmt::format("its {} plates are all drawn, side by side; give --plate {} for one alone",
                                            used.size(), *used.begin()),
                                file});
    if (!wanted || used.empty()) return;
    if (!used.contains(*wanted))
        fail("{}: nothing is printed on plate {}; those in use are {}", file, *wanted, fmt::join(used, ", "));
    std::erase_if(build.placements,
                  [&](const Placement& placement) { return std::cmp_not_equal(items[placement.item].plate, *wanted); });
}

/// Slicers obey a change of tool by height only on these.
std::set<std::size_t> plates_of_one_filament(const Build& build, const std::vector<PlacedItem>& items,
                                             const HeightSettings& heights) {
    std::map<std::size_t, std::set<std::size_t>> used;
    for (const Placement& placement : build.placements) {
        const PlacedItem& item = items[placement.item];
        std::set<std::size_t>& filaments = used[std::max<std::size_t>(item.plate, 1)];
        const std::size_t own = std::max<std::size_t>(placement.filament, 1);
        if (placement.volumes.empty()) filaments.insert(own);
        for (const SlicedVolume& volume : placement.volumes) {
            if (volume.is_printed()) filaments.insert(volume.filament > 0 ? volume.filament : own);
        }
        if (!placement.shape->paints.empty()) filaments.insert({own, 0});
        if (const auto ranges = heights.ranges.find(item.object); ranges != heights.ranges.end()) {
            for (const HeightRange& range : ranges->second) filaments.insert(range.filament);
        }
    }
    std::set<std::size_t> plates;
    for (const auto& [plate, filaments] : used) {
        if (filaments.size() == 1) plates.insert(plate);
    }
    return plates;
}

void color_by_height(Build& build, const std::vector<PlacedItem>& items, const HeightSettings& heights) {
    const std::set<std::size_t> plain_plates = plates_of_one_filament(build, items, heights);
    // Copies that stand alike share their colours, and so their mesh.
    std::map<std::tuple<std::size_t, std::size_t, std::array<double, 5>>, std::shared_ptr<const HeightColors>> known;
    for (Placement& placement : build.placements) {
        const PlacedItem& item = items[placement.item];
        const std::size_t plate = std::max<std::size_t>(item.plate, 1);
        std::vector<HeightChange> changes =
            heights.changes.contains(plate) ? heights.changes.at(plate) : std::vector<HeightChange>();
        if (!plain_plates.contains(plate))
            std::erase_if(changes, [](const HeightChange& change) { return !change.color; });
        const auto ranges = heights.ranges.contains(item.object) ? std::span(heights.ranges.at(item.object))
                                                                 : std::span<const HeightRange>();
        if (changes.empty() && ranges.empty()) continue;
        const glm::dvec4 up = glm::transpose(placement.to_world)[2] * build.millimetres;
        const double bottom = ranges.empty() ? 0 : item.box.low.z;
        auto& shared = known[{plate, item.object, {up.x, up.y, up.z, up.w, bottom}}];
        if (!shared) shared = std::make_shared<const HeightColors>(up, bottom, std::move(changes), ranges);
        placement.heights = shared;
    }
}

}  // namespace

void arrange_for_printing(Build& build, const SlicerProject& project, Loader& loader, const std::string& file) {
    const std::vector<PlacedItem> items = place_items(build, project);
    choose_plate(build, items, loader, file);
    color_by_height(build, items, project.heights);
    if (project.heights.colorless_changes > 0)
        loader.notes.push_back(
            {"colorless-change", "a change of filament by height gives no colour, and does not show", file});
    for (Placement& placement : build.placements) {
        if (!placement.heights) placement.filament = project.filaments.first_alike(placement.filament);
    }
}

}  // namespace rastile::detail::three_mf
