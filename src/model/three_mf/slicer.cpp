#include "model/three_mf/slicer.hpp"

#include "base/diagnostics.hpp"
#include "files/json_node.hpp"
#include "files/numbers.hpp"
#include "files/xml.hpp"

namespace rastile::detail::three_mf {
namespace {

SlicedPart read_sliced_part(const XmlElement& element) {
    SlicedPart part{.is_printed = element.text("subtype", "normal_part") == "normal_part"};
    for (const XmlElement& setting : element.children("metadata")) {
        const std::string_view key = setting.text("key"), value = setting.text("value");
        if (key == "extruder")
            part.filament = static_cast<std::size_t>(std::clamp(parse_number(value).value_or(0), 0.0, 1e6));
        if ((key == "volume_type" && value != "ModelPart") || (key == "modifier" && value == "1"))
            part.is_printed = false;
    }
    return part;
}

SlicedObject read_sliced_object(const XmlElement& element) {
    SlicedObject object{.filament = read_sliced_part(element).filament, .parts = {}, .volumes = {}};
    for (const XmlElement& child : element.children()) {
        if (child.find("firstid") != nullptr) {
            object.volumes.push_back(
                {read_sliced_part(child), child.whole_number("firstid"), child.whole_number("lastid")});
        } else if (child.name() == "part") {
            object.parts.emplace_back(child.whole_number("id"), read_sliced_part(child));
        }
    }
    std::ranges::stable_sort(object.volumes, {}, &SlicedVolume::first);
    return object;
}

/// From a line such as `; filament_colour = #FF8000;"#00FF00"`.
std::vector<std::string> prusa_list(std::string_view settings, std::string_view key) {
    std::vector<std::string> values;
    const std::string start = fmt::format("; {} = ", key);
    const std::size_t at = settings.find(start);
    if (at == std::string_view::npos) return values;
    const std::string_view line = settings.substr(at + start.size());
    for (const std::string_view value : split(line.substr(0, line.find_first_of("\r\n")), ';'))
        values.emplace_back(unquote(trim(value)));
    return values;
}

std::string text_of(const ZipArchive& archive, std::string_view name) {
    const Buffer<char> bytes = archive.read(name);
    return {bytes.begin(), bytes.end()};
}

std::vector<std::string> read_filament_colors(const ZipArchive& archive) {
    constexpr std::string_view bambu = "Metadata/project_settings.config", prusa = "Metadata/Slic3r_PE.config";
    std::vector<std::string> colors;
    if (archive.contains(bambu)) {
        for (const JsonNode& color :
             JsonNode::parse_exactly(SharedBytes(text_of(archive, bambu)), archive.place_of(bambu))
                 .items("filament_colour"))
            colors.push_back(color.text());
    } else if (archive.contains(prusa)) {
        // PrusaSlicer shows an extruder's own colour, where it has one.
        const std::string settings = text_of(archive, prusa);
        colors = prusa_list(settings, "filament_colour");
        const std::vector<std::string> own = prusa_list(settings, "extruder_colour");
        colors.resize(std::max(colors.size(), own.size()));
        for (std::size_t i = 0; i < own.size(); ++i) colors[i] = own[i].empty() ? colors[i] : own[i];
    }
    return colors;
}

}  // namespace

SlicedPart SlicedObject::part_of(std::size_t component, std::uint32_t object) const {
    if (component < parts.size() && parts[component].first == object) return parts[component].second;
    const auto found = std::ranges::find_if(parts, [&](const auto& part) { return part.first == object; });
    return found != parts.end() ? found->second : SlicedPart();
}

SlicerProject::SlicerProject(const ZipArchive& archive, std::vector<Warning>& warnings) {
    constexpr std::size_t most_filaments = 64;  // each may need its own copy of a mesh
    const auto tolerate = [&](const auto& read) {
        try {
            read();
        } catch (const Error& error) {
            add_warning(warnings, {"unreadable-settings",
                                   fmt::format("{}; the slicer's settings in it are ignored", error.what()), ""});
        }
    };
    tolerate([&] {
        for (const std::string& text : read_filament_colors(archive)) {
            if (colors.size() == most_filaments) break;
            const std::optional<glm::u8vec4> color = parse_color(text);
            colors.push_back(color ? std::optional(glm::vec3(*color) / 255.0F) : std::nullopt);
        }
    });
    for (const std::string_view name : {"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"}) {
        if (!archive.contains(name)) continue;
        tolerate([&] {
            const XmlDocument document(archive.read(name), archive.place_of(name));
            for (const XmlElement& object : document.root().children("object"))
                objects[object.whole_number("id")] = read_sliced_object(object);
        });
    }
}

std::size_t SlicerProject::first_alike(std::size_t filament) const {
    return std::ranges::find(colors, color_of(filament)) - colors.begin() + 1;
}

std::optional<glm::vec3> SlicerProject::color_of(std::size_t filament) const {
    if (colors.empty()) return std::nullopt;
    return colors[filament >= 1 && filament <= colors.size() ? filament - 1 : 0];
}

}  // namespace rastile::detail::three_mf
