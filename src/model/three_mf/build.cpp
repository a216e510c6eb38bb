// Follows build items through components, which the production extension lets lie in other parts of the archive.
#include "model/three_mf/build.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"
#include "model/three_mf/unread.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::three_mf {
namespace {

std::string root_part(const ZipArchive& archive) {
    constexpr std::string_view relationships = "_rels/.rels";
    if (archive.contains(relationships)) {
        const XmlDocument document(archive.read(relationships), archive.place_of(relationships));
        for (const XmlElement& relationship : document.root().children("Relationship")) {
            if (relationship.text("Type").ends_with("/3dmodel")) return std::string(relationship.text("Target"));
        }
    }
    return "/3D/3dmodel.model";
}

void check_extensions(const XmlElement& model) {
    constexpr auto known =
        std::to_array<std::string_view>({"/core/", "/material/", "/production/2015/", "/trianglesets/"});
    std::string_view prefixes = model.text("requiredextensions");
    for (std::string_view prefix; !(prefix = take_word(prefixes)).empty();) {
        const std::string_view name = model.text("xmlns:" + std::string(prefix), prefix);
        if (std::ranges::none_of(known,
                                 [&](std::string_view part) { return name.find(part) != std::string_view::npos; }))
            model.fail(fmt::format("it requires the extension {}, which is not supported", printable(name)));
    }
}

double millimetres_in(const XmlElement& model) {
    constexpr auto units = std::to_array<std::pair<std::string_view, double>>(
        {{"micron", 0.001}, {"millimeter", 1}, {"centimeter", 10}, {"inch", 25.4}, {"foot", 304.8}, {"meter", 1000}});
    for (const auto& [name, millimetres] : units) {
        if (trim(model.text("unit", "millimeter")) == name) return millimetres;
    }
    model.fail(fmt::format("'{}' is not a unit of 3MF", printable(model.text("unit"))));
}

glm::dmat4 transform_of(const XmlElement& element) {
    const std::vector<double> numbers = numbers_in(element, "transform");
    if (!numbers.empty() && numbers.size() != 12)
        element.fail(fmt::format("a transform needs 12 numbers, but this has {}", numbers.size()));
    glm::dmat4 matrix(1);
    for (int i = 0; i < std::ssize(numbers); ++i) matrix[i / 3][i % 3] = numbers[i];
    return matrix;
}

/// Far enough from a float's end that sizes and distances stay finite.
bool is_tame(const glm::dmat4& matrix) {
    constexpr double largest = 1e36;
    for (int i = 0; i < 16; ++i) {
        if (!(std::abs(matrix[i / 4][i % 4]) < largest)) return false;
    }
    return true;
}

/// Cura counts extruders from 0. It is 0 if none is given.
std::size_t cura_filament_of(const XmlElement& object) {
    for (const XmlElement& group : object.children("metadatagroup")) {
        for (const XmlElement& setting : group.children("metadata")) {
            if (XmlElement::local_name(setting.text("name")) == "extruder_nr") return to_ordinal(setting.content()) + 1;
        }
    }
    return 0;
}

/// By the model's own XML, where Cura keeps its settings too.
SlicedPart::Role role_of(const XmlElement& object) {
    for (const XmlElement& group : object.children("metadatagroup")) {
        for (const XmlElement& setting : group.children("metadata")) {
            const std::string_view name = XmlElement::local_name(setting.text("name"));
            if (to_lower(setting.content()) != "true" && setting.content() != "1") continue;
            if (name == "anti_overhang_mesh") return SlicedPart::Role::support;
            if (name == "infill_mesh" || name == "cutting_mesh") return SlicedPart::Role::modifier;
        }
    }
    return trim(object.text("type")) == "other" ? SlicedPart::Role::support : SlicedPart::Role::printed;
}

class BuildReader {
public:
    BuildReader(const ZipArchive& archive, const SlicerProject& project, Loader& loader, const std::string& file)
        : archive_(archive),
          project_(project),
          warnings_(loader.warnings),
          unread_(loader, file),
          root_(open(root_part(archive))) {}

    Build read() {
        const XmlElement model = root_.document->root();
        const std::optional<XmlElement> build = model.child("build");
        const std::vector<XmlElement> items = build ? build->children("item") : std::vector<XmlElement>();
        if (items.empty())
            model.fail("it has no build items, so there is nothing to draw; a sliced project keeps only its G-code");
        std::vector<Link> links;
        for (const XmlElement& item : items) {
            Link& link = links.emplace_back(link_of(item, root_));
            build_.objects.push_back(link.object->id);
            if (const std::string_view prints = trim(item.text("printable")); prints == "0" || prints == "false")
                link.object = nullptr;
            if (link.object != nullptr && (placed_ += resolve(link, 0)) > limits::instances)
                item.fail(fmt::format("the model is past the limit of {} objects", limits::instances));
        }
        place_items(links);
        // A file that holds nothing else was saved to show such parts.
        if (build_.placements.empty()) shows_unprinted_ = true, place_items(links);
        build_.millimetres = root_.millimetres;
        if (!project_.unknown_settings.empty()) unread_.note_unknown_slicer(project_.unknown_settings);
        if (std::ranges::all_of(build_.placements, [](const Placement& each) { return each.shape->triangles.empty(); }))
            model.fail(warnings_.empty() ? "nothing that it prints has any triangles"
                                         : "nothing that it prints has any triangles: " + warnings_.back().message);
        return std::move(build_);
    }

private:
    struct Object;
    /// A build item or a component.
    struct Link {
        XmlElement element;
        Object* object;
        glm::dmat4 transform;
    };
    void place_items(const std::vector<Link>& links) {
        for (std::size_t number = 0; number < links.size(); ++number) {
            const Link& link = links[number];
            if (link.object != nullptr && is_printed(*link.object, {}))
                place(link, {.item = static_cast<std::int32_t>(number)});
        }
    }
    struct Part;
    struct Object {
        XmlElement element;
        Part* part;
        std::uint32_t id;
        std::vector<Link> components{};
        std::size_t size = 0;  ///< Of its tree of components, once that is resolved.
        int height = 0;
        bool is_being_resolved = false;
    };
    struct Part {
        std::string path;
        std::unique_ptr<XmlDocument> document;
        const Resources* resources = nullptr;
        double millimetres = 1;
        std::map<std::uint32_t, Object> objects;
    };

    Part& open(const std::string& path) {
        const auto [known, is_new] = parts_.try_emplace(ZipArchive::key_of(path));
        Part& part = known->second;
        if (!is_new) return part;
        part.path = path;
        part.document = std::make_unique<XmlDocument>(archive_.read(path), archive_.place_of(path), long_lists);
        const XmlElement model = part.document->root();
        part.document->keep_to_namespaces([](std::string_view address) {
            return to_lower(address).find("/3dmanufacturing/") != std::string_view::npos ||
                   address.find("3mf.io/") != std::string_view::npos;
        });
        if (model.name() != "model") model.fail("a 3MF model starts with <model>");
        check_extensions(model);
        part.millimetres = millimetres_in(model);
        read_resources(*part.document, build_.resources[known->first], warnings_);
        unread_.look_at_resources(model);
        part.resources = &build_.resources[known->first];
        for (const XmlElement& list : model.children("resources")) {
            for (const XmlElement& object : list.children("object")) {
                const std::uint32_t id = object.whole_number("id");
                if (!part.objects.try_emplace(id, Object{object, &part, id}).second)
                    object.fail(fmt::format("object {} is defined twice", id));
            }
        }
        return part;
    }

    Link link_of(const XmlElement& element, Part& from) {
        const std::string path(element.text("path", from.path));
        if (!archive_.contains(path)) element.fail(fmt::format("'{}' is not in the archive", printable(path)));
        Part& part = open(path);
        const auto object = part.objects.find(element.whole_number("objectid"));
        if (object == part.objects.end())
            element.fail(fmt::format("there is no object {}", element.whole_number("objectid")));
        return {element, &object->second,
                multiply(transform_of(element), scaling(glm::dvec3(part.millimetres / from.millimetres)))};
    }

    /// Reads each object's components once, so that a vast tree of them is counted quickly. Returns its size.
    std::size_t resolve(const Link& link, int depth) {
        Object& object = *link.object;
        if (object.is_being_resolved)
            link.element.fail(fmt::format("object {} contains itself: its components are in a circle", object.id));
        if (depth + object.height > limits::scene_depth)
            link.element.fail(fmt::format("components are nested past the limit of {} levels", limits::scene_depth));
        if (object.size > 0) return object.size;
        unread_.look_at_object(object.element, archive_.place_of(object.part->path));
        object.is_being_resolved = true;
        object.size = 1;
        for (const XmlElement& list : object.element.children("components")) {
            for (const XmlElement& component : list.children("component")) {
                const Link& child = object.components.emplace_back(link_of(component, *object.part));
                object.size = std::min(object.size + resolve(child, depth + 1), limits::instances + 1);
                object.height = std::max(object.height, child.object->height + 1);
            }
        }
        object.is_being_resolved = false;
        return object.size;
    }

    /// `part` is what the slicer's settings say of it.
    bool is_printed(const Object& object, const std::optional<SlicedPart>& part) {
        const SlicedPart own =
            part.value_or(SlicedPart{.role = role_of(object.element), .filament = cura_filament_of(object.element)});
        unread_.look_at_part(own);
        if (!part && trim(object.element.text("type")) == "other") unread_.note_other_part();
        return own.is_printed() || (shows_unprinted_ && !part);
    }

    void place(const Link& link, Placement placement) {
        const Object& object = *link.object;
        placement.to_world = multiply(placement.to_world, link.transform);
        if (!is_tame(placement.to_world)) link.element.fail("its transform is too large to place anything by");
        const std::map<std::uint32_t, Properties>& assemblies = object.part->resources->of_assemblies;
        if (const auto own = assemblies.find(object.id); own != assemblies.end() && own->second.group != nullptr)
            placement.inherited = own->second;
        // A part's number may be that of another object's settings.
        const auto settings = object.part == &root_ ? project_.objects.find(object.id) : project_.objects.end();
        const SlicedObject* sliced = settings != project_.objects.end() ? &settings->second : nullptr;
        if (sliced != nullptr && placement.filament == 0) placement.filament = sliced->filament;
        placement.part = build_.parts->add(to_utf8(object.element.text("name")), placement.part);
        if (sliced != nullptr) placement.part = build_.parts->add(to_utf8(sliced->name), placement.part);
        if (const auto shape = object.part->resources->shapes.find(object.id);
            shape != object.part->resources->shapes.end()) {
            Placement& added = build_.placements.emplace_back(placement);
            added.shape = &shape->second;
            if (added.shape->own.group != nullptr) added.inherited = {};
            if (sliced != nullptr) added.volumes = sliced->volumes;
            for (const SlicedVolume& volume : added.volumes) unread_.look_at_part(volume);
            if (!added.shape->paints.empty() && project_.filaments.empty()) unread_.note_paint();
        }
        for (std::size_t index = 0; index < object.components.size(); ++index) {
            const Link& component = object.components[index];
            const std::optional<SlicedPart> part =
                sliced != nullptr ? sliced->part_of(index, component.object->id) : std::nullopt;
            Placement inner = placement;
            if (part && part->filament > 0) inner.filament = part->filament;
            if (part) inner.part = build_.parts->add(to_utf8(part->name), inner.part);
            if (is_printed(*component.object, part)) place(component, inner);
        }
    }

    const ZipArchive& archive_;
    const SlicerProject& project_;
    std::vector<Warning>& warnings_;
    UnreadContent unread_;
    Build build_;
    bool shows_unprinted_ = false;
    std::map<std::string, Part> parts_;
    Part& root_;
    std::size_t placed_ = 0;
};

}  // namespace

Build read_build(const ZipArchive& archive, const SlicerProject& project, Loader& loader, const std::string& file) {
    return BuildReader(archive, project, loader, file).read();
}

}  // namespace rastile::detail::three_mf
