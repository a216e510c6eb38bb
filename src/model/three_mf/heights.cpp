#include "model/three_mf/heights.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "files/numbers.hpp"
#include "files/xml.hpp"

namespace rastile::detail::three_mf {
namespace {

constexpr std::size_t most_cuts = 256;  // of each kind

/// A change names the top of its first layer. Its middle is clear of the level faces below and above it.
void add_changes(const XmlElement& owner, std::string_view tag, std::string_view height, double half_layer,
                 std::vector<HeightChange>& changes, std::size_t& colorless) {
    for (const XmlElement& code : owner.children(tag)) {
        // Older files have only the G-code.
        const std::string_view type = code.text("type", code.text("gcode") == "M600"          ? "0"
                                                        : code.text("gcode") == "tool_change" ? "2"
                                                                                              : "");
        const std::optional<glm::vec3> color = type == "0" ? parse_filament_color(code.text("color")) : std::nullopt;
        if (type == "0" && !color) ++colorless;
        if (!color && type != "2") continue;
        if (changes.size() == most_cuts)
            code.fail(fmt::format("its changes of colour are past the limit of {}", most_cuts));
        changes.push_back(
            {code.number(height) - half_layer, std::max<std::size_t>(to_ordinal(code.text("extruder")), 1), color});
    }
    std::ranges::stable_sort(changes, {}, &HeightChange::height);
}

}  // namespace

void HeightSettings::read_changes(const ZipArchive& archive, const PrintSettings& settings) {
    constexpr double usual_layer = 0.2, thickest_layer = 10;
    const double given = parse_number(settings.text("layer_height")).value_or(0);
    const double half_layer = (given > 0 && given < thickest_layer ? given : usual_layer) / 2;
    constexpr std::string_view prusa = "Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml",
                               bambu = "Metadata/custom_gcode_per_layer.xml";
    if (archive.contains(prusa)) {
        const XmlDocument document(archive.read(prusa), archive.place_of(prusa));
        for (const XmlElement& bed : document.roots())
            add_changes(bed, "code", "print_z", half_layer, changes[to_ordinal(bed.text("bed_idx")) + 1],
                        colorless_changes);
    }
    if (archive.contains(bambu)) {
        const XmlDocument document(archive.read(bambu), archive.place_of(bambu));
        add_changes(document.root(), "layer", "top_z", half_layer, changes[1], colorless_changes);
        for (const XmlElement& plate : document.root().children("plate")) {
            const std::optional<XmlElement> about = plate.child("plate_info");
            add_changes(plate, "layer", "top_z", half_layer, changes[about ? to_ordinal(about->text("id")) : 1],
                        colorless_changes);
        }
    }
}

void HeightSettings::read_ranges(const ZipArchive& archive) {
    for (const std::string_view name :
         {"Metadata/layer_config_ranges.xml", "Metadata/Prusa_Slicer_layer_config_ranges.xml"}) {
        if (!archive.contains(name)) continue;
        const XmlDocument document(archive.read(name), archive.place_of(name));
        for (const XmlElement& object : document.root().children("object")) {
            std::vector<HeightRange>& own = ranges[object.whole_number("id")];
            for (const XmlElement& range : object.children("range")) {
                for (const XmlElement& option : range.children("option")) {
                    const std::size_t filament =
                        option.text("opt_key") == "extruder" ? to_ordinal(option.content()) : 0;
                    if (filament == 0) continue;
                    if (own.size() == most_cuts)
                        range.fail(fmt::format("its ranges are past the limit of {}", most_cuts));
                    own.push_back({range.number("min_z"), range.number("max_z"), filament});
                }
            }
        }
    }
}

HeightColors::HeightColors(const glm::dvec4& up, double bottom, std::vector<HeightChange> changes,
                           std::span<const HeightRange> ranges)
    : up_(up), changes_(std::move(changes)) {
    // A level face belongs to the layer below it, whatever rounding does, and the lowest to the first.
    constexpr double slack = 1e-3;
    for (const HeightRange& range : ranges) {
        ranges_.push_back(
            {bottom + range.low + (range.low > 0 ? slack : -slack), bottom + range.high + slack, range.filament});
        cuts_.insert(cuts_.end(), {ranges_.back().low, ranges_.back().high});
    }
    for (const HeightChange& change : changes_) cuts_.push_back(change.height);
    std::erase_if(cuts_, [](double height) { return !std::isfinite(height); });
    std::ranges::sort(cuts_);
    cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
}

std::pair<std::size_t, std::optional<glm::vec3>> HeightColors::at(double height, std::size_t own,
                                                                  bool is_painted) const {
    std::size_t filament = std::max<std::size_t>(own, 1);
    for (const HeightChange& change : changes_)
        filament = change.height <= height && !change.color ? change.filament : filament;
    for (const HeightRange& range : ranges_)
        filament = !is_painted && range.low <= height && height < range.high ? range.filament : filament;
    std::optional<glm::vec3> color;
    for (const HeightChange& change : changes_) {
        if (change.height <= height && change.color && change.filament == filament) color = change.color;
    }
    return {filament, color};
}

bool HeightColors::changes_between(double low, double high) const {
    const auto next = std::ranges::upper_bound(cuts_, low);
    return next != cuts_.end() && *next < high;
}

}  // namespace rastile::detail::three_mf
