#include "model/three_mf/unread.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"

namespace rastile::detail::three_mf {

void UnreadContent::note(const char* kind, std::string message) {
    if (std::ranges::count(loader_.notes, kind, &Warning::kind) == 0)
        loader_.notes.push_back({kind, std::move(message), file_});
}

void UnreadContent::look_at_resources(const XmlElement& model) {
    for (const XmlElement& list : model.children("resources")) {
        for (const XmlElement& resource : list.children()) {
            const std::string_view name = resource.name();
            if (name.ends_with("displayproperties"))
                note("display-properties",
                     fmt::format(
                         "its display properties, <{}>, are not read, so all is drawn matte and in its plain colour",
                         printable(name)));
            if (name == "slicestack")
                note("slice-stack",
                     "its slice stack is not read; only the mesh is drawn, which may be a rough stand-in");
        }
    }
}

void UnreadContent::look_at_object(const XmlElement& object, const std::string& place) {
    const std::optional<XmlElement> mesh = object.child("mesh");
    const auto warn = [&](std::string_view name) {
        add_warning(loader_.warnings,
                    {"unknown-extension", fmt::format("<{}> is not supported, and is left out", name), place});
    };
    if (mesh && mesh->child("beamlattice")) warn("beamlattice");
    for (const std::string_view name : {"booleanshape", "displacementmesh", "levelset"}) {
        if (object.child(name)) warn(name);
    }
    if (object.find("volumeid") != nullptr ||
        (mesh && (mesh->find("volumeid") != nullptr || mesh->child("volumedata"))))
        note("volume-data", "its volumetric colours and materials are not read");
    if (mesh && (mesh->child("mirrormesh") || mesh->child("mirromesh")))
        note("mirror-mesh", "a mirrored mesh is not read, unless the file also lists its triangles");
}

void UnreadContent::look_at_part(const SlicedPart& part) {
    if (part.role == SlicedPart::Role::negative)
        note("negative-part", "a negative part is left out, and the hole that it would cut does not show");
    if (part.role == SlicedPart::Role::modifier && part.filament > 0)
        note("modifier-filament",
             fmt::format("a modifier is left out, and its change to filament {} does not show", part.filament));
}

void UnreadContent::note_other_part() {
    note("other-part", "a part of the type 'other' is not for printing, and is left out");
}

void UnreadContent::note_paint() {
    note("unread-paint", "it is painted, but gives no filament's colour, so the paint does not show");
}

void UnreadContent::note_unknown_slicer(std::string_view settings) {
    note("unknown-slicer", fmt::format("it seems to be a slicer's project, but '{}' is not read, so colours and parts "
                                       "may differ from the slicer's",
                                       printable(settings)));
}

}  // namespace rastile::detail::three_mf
