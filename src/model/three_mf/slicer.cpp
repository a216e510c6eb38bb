#include "model/three_mf/slicer.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"

namespace rastile::detail::three_mf {
namespace {

SlicedPart::Role role_named(std::string_view name) {
    using Role = SlicedPart::Role;
    if (name == "normal_part" || name == "ModelPart") return Role::printed;
    if (name == "negative_part" || name == "NegativeVolume") return Role::negative;
    return name == "modifier_part" || name == "ParameterModifier" ? Role::modifier : Role::support;
}

SlicedPart read_sliced_part(const XmlElement& element) {
    SlicedPart part{.role = role_named(element.text("subtype", "normal_part"))};
    for (const XmlElement& setting : element.children("metadata")) {
        const std::string_view key = setting.text("key"), value = setting.text("value");
        if (key == "name") part.name = value;
        if (key == "extruder") part.filament = to_ordinal(value);
        if (key == "volume_type" && value != "ModelPart") part.role = role_named(value);
        if (key == "modifier" && value == "1" && part.is_printed()) part.role = SlicedPart::Role::modifier;
    }
    return part;
}

SlicedObject read_sliced_object(const XmlElement& element) {
    const SlicedPart own = read_sliced_part(element);
    SlicedObject object{.filament = own.filament, .parts = {}, .volumes = {}, .name = own.name};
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

bool holds_settings(std::string_view key) {
    const std::string_view extension = key.substr(std::min(key.rfind('.'), key.size()));
    return extension == ".config" || extension == ".cfg" || extension == ".ini" ||
           (extension == ".json" &&
            (key.find("setting") != std::string_view::npos || key.find("profile") != std::string_view::npos ||
             key.find("config") != std::string_view::npos));
}

}  // namespace

std::optional<SlicedPart> SlicedObject::part_of(std::size_t component, std::uint32_t object) const {
    if (component < parts.size() && parts[component].first == object) return parts[component].second;
    const auto found = std::ranges::find_if(parts, [&](const auto& part) { return part.first == object; });
    return found != parts.end() ? std::optional(found->second) : std::nullopt;
}

SlicerProject::SlicerProject(const ZipArchive& archive, Loader& loader) {
    const auto tolerate = [](std::vector<Warning>& list, const auto& read) {
        try {
            read();
        } catch (const Error& error) {
            add_warning(list, {"unreadable-settings",
                               fmt::format("{}; the slicer's settings in it are ignored", error.what()), ""});
        }
    };
    PrintSettings settings;
    tolerate(loader.warnings, [&] {
        PrintSettings found(archive);
        filaments.read(found);
        settings = std::move(found);
    });
    bool is_known = !filaments.empty();
    for (const std::string_view name : {"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"}) {
        if (!archive.contains(name)) continue;
        is_known = true;
        tolerate(loader.warnings, [&] {
            const XmlDocument document(archive.read(name), archive.place_of(name));
            for (const XmlElement& object : document.root().children("object"))
                objects[object.whole_number("id")] = read_sliced_object(object);
            plates.read_lists(document.root());
        });
    }
    plates.read_bed(settings);
    tolerate(loader.notes, [&] { filaments.read_full_spectrum(archive); });
    tolerate(loader.notes, [&] { heights.read_changes(archive, settings); });
    tolerate(loader.notes, [&] { heights.read_ranges(archive); });
    const std::vector<std::string> keys = is_known ? std::vector<std::string>() : archive.keys();
    if (const auto found = std::ranges::find_if(keys, holds_settings); found != keys.end()) unknown_settings = *found;
}

}  // namespace rastile::detail::three_mf
