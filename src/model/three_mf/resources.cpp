// The 3MF core specification, chapters 4 and 5, and its materials extension.
#include "model/three_mf/resources.hpp"

#include <mutex>

#include "base/diagnostics.hpp"
#include "base/srgb.hpp"
#include "files/numbers.hpp"

namespace rastile::detail::three_mf {
namespace {

using Kind = PropertyGroup::Kind;

glm::vec4 color_of(const XmlElement& element, std::string_view attribute) {
    const std::optional<glm::u8vec4> color = parse_color(trim(element.text(attribute)));
    if (!color)
        element.fail(
            fmt::format("{} is '{}', not #RRGGBB or #RRGGBBAA", attribute, printable(element.text(attribute))));
    return glm::vec4(*color) / 255.0F;
}

std::uint32_t checked_index(const XmlElement& element, double index, std::size_t count, std::string_view what) {
    if (!(index >= 0 && index < static_cast<double>(count)))
        element.fail(fmt::format("there is no {} {}: there are {}", what, index, count));
    return static_cast<std::uint32_t>(index);
}

template <class T>
std::vector<T> joined(const std::vector<std::vector<T>>& pieces) {
    std::size_t count = 0;
    for (const std::vector<T>& piece : pieces) count += piece.size();
    std::vector<T> all;
    all.reserve(count);
    prefer_huge_pages(all.data(), count * sizeof(T));
    for (const std::vector<T>& piece : pieces) all.insert(all.end(), piece.begin(), piece.end());
    return all;
}

class ResourceReader {
public:
    ResourceReader(const XmlDocument& document, Resources& resources, std::vector<Warning>& warnings)
        : document_(document), resources_(resources), warnings_(warnings) {}

    /// What refers to others is read after them, in whatever order the file has them.
    static int turn_of(std::string_view name) {
        return name == "object"                                           ? 3
               : name == "multiproperties"                                ? 2
               : name == "compositematerials" || name == "texture2dgroup" ? 1
                                                                          : 0;
    }

    void read(const XmlElement& element) {
        const std::string_view name = element.name();
        const auto add = [&](auto& list, auto resource) {
            list.try_emplace(element.whole_number("id"), std::move(resource));
        };
        tolerate([&] {
            if (name == "texture2d") add(resources_.pictures, read_picture(element));
            if (name == "basematerials") add(resources_.groups, read_materials(element));
            if (name == "compositematerials") add(resources_.groups, read_composites(element));
            if (name == "colorgroup") add(resources_.groups, read_colors(element));
            if (name == "texture2dgroup") add(resources_.groups, read_coordinates(element));
            if (name == "multiproperties") add(resources_.groups, read_layers(element));
        });
        if (name != "object") return;
        const std::optional<XmlElement> mesh = element.child("mesh");
        if (mesh) return add(resources_.shapes, read_shape(element, *mesh));
        // The specification gives components no properties, so a fault in those that writers add is none.
        if (const std::optional<Properties> own = find_own_properties(element)) add(resources_.of_assemblies, *own);
    }

private:
    /// Any thread may call this. Finding a fault's line takes a pass over the text, so only the first is described.
    void tolerate(FunctionRef<void()> read) const try { read(); } catch (const XmlFault& fault) {
        const std::lock_guard lock(mutex_);
        const bool is_first = std::ranges::count(warnings_, "invalid-properties", &Warning::kind) == 0;
        add_warning(warnings_,
                    {"invalid-properties", is_first ? fmt::format("{}; it is left out", fault.what()) : "", ""});
    }

    template <class T, class Read>
    std::vector<T> read_values(const XmlElement& list, std::string_view item, const Read& read) const {
        return joined(document_.read_list<std::vector<T>>(
            list, item, [&](std::vector<T>& values, const XmlElement& element) { values.push_back(read(element)); }));
    }

    const PropertyGroup& group_at(const XmlElement& element, double id) const {
        const auto found = resources_.groups.find(id >= 0 && id < no_index ? static_cast<std::uint32_t>(id) : no_index);
        if (found == resources_.groups.end()) element.fail(fmt::format("no group of properties {} is defined", id));
        return found->second;
    }

    static Picture read_picture(const XmlElement& element) {
        Picture picture{.path = std::string(element.text("path")), .pixelated = element.text("filter") == "nearest"};
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const std::string_view style = element.text(axis == 0 ? "tilestyleu" : "tilestylev", "wrap");
            picture.wraps[axis] = style == "wrap" ? Wrap::repeat : style == "mirror" ? Wrap::mirror : Wrap::clamp;
            picture.ends[axis] = style == "none";
        }
        return picture;
    }

    PropertyGroup read_materials(const XmlElement& element) const {
        PropertyGroup group{.kind = Kind::materials};
        for (const XmlElement& base : element.children("base")) {
            glm::vec4& color = group.values.emplace_back(Material().color, 1);
            tolerate([&] { color = color_of(base, "displaycolor"); });
            group.names.emplace_back(base.text("name"));
        }
        return group;
    }

    /// A mixture of materials shows as that of their colours.
    PropertyGroup read_composites(const XmlElement& element) const {
        const std::vector<glm::vec4>& bases = group_at(element, element.whole_number("matid")).values;
        const std::vector<double> members = numbers_in(element, "matindices");
        constexpr std::size_t most_members = 64;
        if (members.empty() || members.size() > most_members)
            element.fail(fmt::format("it must mix from 1 to {} materials", most_members));
        PropertyGroup group{.kind = Kind::materials};
        for (const XmlElement& composite : element.children("composite")) {
            std::vector<double> shares = numbers_in(composite, "values");
            shares.resize(members.size());
            if (std::ranges::max(shares) <= 0) std::ranges::fill(shares, 1);
            glm::dvec4 sum(0);
            double total = 0;
            for (std::size_t i = 0; i < members.size(); ++i) {
                const glm::vec4& base = bases[checked_index(element, members[i], bases.size(), "material")];
                const double share = std::clamp(shares[i], 0.0, 1.0);
                sum += glm::dvec4(srgb_to_linear(glm::vec3(base)), base.a) * share;
                total += share;
            }
            group.values.emplace_back(linear_to_srgb(glm::vec3(sum / total)), sum.a / total);
            group.names.emplace_back();
        }
        return group;
    }

    PropertyGroup read_colors(const XmlElement& element) const {
        return {.kind = Kind::colors, .values = read_values<glm::vec4>(element, "color", [](const XmlElement& item) {
                                          return color_of(item, "color");
                                      })};
    }

    PropertyGroup read_coordinates(const XmlElement& element) const {
        constexpr double farthest = 1e6;
        const auto picture = resources_.pictures.find(element.whole_number("texid"));
        if (picture == resources_.pictures.end())
            element.fail(fmt::format("no texture {} is defined", element.whole_number("texid")));
        const auto read = [&](const XmlElement& item) {
            return glm::vec4(glm::clamp(glm::dvec2(item.number("u"), item.number("v")), -farthest, farthest), 0, 0);
        };
        return {.kind = Kind::texture,
                .values = read_values<glm::vec4>(element, "tex2coord", read),
                .picture = &picture->second};
    }

    PropertyGroup read_layers(const XmlElement& element) const {
        PropertyGroup group{.kind = Kind::layers};
        std::string_view methods = element.text("blendmethods");
        for (const double id : numbers_in(element, "pids"))
            group.layers.push_back({.group = &group_at(element, id),
                                    .multiplies = !group.layers.empty() && take_word(methods) == "multiply"});
        if (group.layers.empty() || group.layers.size() > most_layers)
            element.fail(fmt::format("it must have from 1 to {} layers", most_layers));
        using Choice = std::array<std::uint32_t, most_layers>;
        group.choices = read_values<Choice>(element, "multi", [&](const XmlElement& item) {
            std::vector<double> given = numbers_in(item, "pindices");
            given.resize(group.layers.size());
            Choice choice{};
            for (std::size_t i = 0; i < given.size(); ++i)
                choice[i] = checked_index(item, given[i], group.layers[i].group->values.size(), "property");
            return choice;
        });
        return group;
    }

    Properties read_own_properties(const XmlElement& object) const {
        if (object.find("pid") == nullptr) return {};
        const PropertyGroup& group = group_at(object, object.whole_number("pid"));
        const std::uint32_t index = object.find("pindex") != nullptr ? object.whole_number("pindex") : 0;
        return {&group, glm::uvec3(checked_index(object, index, group.size(), "property"))};
    }

    std::optional<Properties> find_own_properties(const XmlElement& object) const try {
        return read_own_properties(object);
    } catch (const XmlFault&) {
        return std::nullopt;
    }

    Shape read_shape(const XmlElement& object, const XmlElement& mesh) const {
        Shape shape;
        tolerate([&] { shape.own = read_own_properties(object); });
        if (const std::optional<XmlElement> list = mesh.child("vertices"))
            shape.positions = read_values<glm::dvec3>(*list, "vertex", read_vertex);
        const std::optional<XmlElement> list = mesh.child("triangles");
        if (!list) return shape;
        const std::vector<Shape> pieces = document_.read_list<Shape>(
            *list, "triangle", [&](Shape& piece, const XmlElement& item) { read_triangle(item, shape, piece); });
        std::size_t count = 0;
        for (const Shape& piece : pieces) count += piece.triangles.size();
        shape.triangles.reserve(count);
        prefer_huge_pages(shape.triangles.data(), count * sizeof(glm::uvec3));
        for (const Shape& piece : pieces) {
            if (!piece.properties.empty()) shape.properties.resize(count, shape.own);
            std::ranges::copy(piece.properties,
                              shape.properties.begin() + (piece.properties.empty() ? 0 : std::ssize(shape.triangles)));
            for (std::size_t i = 0; i < piece.paint_ends.size(); ++i)
                shape.add_paint(shape.triangles.size() + i, piece.paint_of(i));
            if (!piece.paints.empty()) shape.dialect = piece.dialect;
            shape.triangles.insert(shape.triangles.end(), piece.triangles.begin(), piece.triangles.end());
        }
        return shape;
    }

    static glm::dvec3 read_vertex(const XmlElement& item) {
        std::array<const char*, 3> texts{};
        item.for_each_attribute([&](std::string_view name, const char* text) {
            if (name.size() == 1 && name[0] >= 'x' && name[0] <= 'z') texts[name[0] - 'x'] = text;
        });
        return {item.to_number("x", texts[0]), item.to_number("y", texts[1]), item.to_number("z", texts[2])};
    }

    void read_triangle(const XmlElement& item, const Shape& shape, Shape& piece) const {
        constexpr std::array<std::string_view, 3> vertex_names{"v1", "v2", "v3"}, property_names{"p1", "p2", "p3"};
        std::array<const char*, 3> vertices{}, indices{};
        const char *group = nullptr, *paint = "";
        item.for_each_attribute([&](std::string_view name, const char* text) {
            const bool is_corner = name.size() == 2 && name[1] >= '1' && name[1] <= '3';
            if (is_corner && name[0] == 'v') vertices[name[1] - '1'] = text;
            if (is_corner && name[0] == 'p') indices[name[1] - '1'] = text;
            if (name == "pid") group = text;
            if (name == "paint_color") paint = text, piece.dialect = PaintDialect::bambu;
            if (name.ends_with(":mmu_segmentation")) paint = text, piece.dialect = PaintDialect::prusa;
        });
        piece.add_paint(piece.triangles.size(), paint);
        glm::uvec3& triangle = piece.triangles.emplace_back();
        for (int k = 0; k < 3; ++k)
            triangle[k] = checked_index(item, item.to_whole_number(vertex_names[k], vertices[k]),
                                        shape.positions.size(), "vertex");

        if (indices[0] == nullptr) return;
        tolerate([&] {
            Properties properties{.group = group != nullptr ? &group_at(item, item.to_whole_number("pid", group))
                                                            : shape.own.group};
            if (properties.group == nullptr) return;
            for (int k = 0; k < 3; ++k) {
                const std::uint32_t index =
                    indices[k] != nullptr ? item.to_whole_number(property_names[k], indices[k]) : properties.corners[0];
                properties.corners[k] = checked_index(item, index, properties.group->size(), "property");
            }
            piece.properties.resize(piece.triangles.size(), shape.own);
            piece.properties.back() = properties;
        });
    }

    const XmlDocument& document_;
    Resources& resources_;
    std::vector<Warning>& warnings_;
    mutable std::mutex mutex_;
};

}  // namespace

std::vector<double> numbers_in(const XmlElement& element, std::string_view attribute) {
    std::vector<double> numbers;
    std::string_view rest = element.text(attribute);
    for (std::string word; !(word = take_word(rest)).empty();)
        numbers.push_back(element.to_number(attribute, word.c_str()));
    return numbers;
}

void read_resources(const XmlDocument& document, Resources& resources, std::vector<Warning>& warnings) {
    ResourceReader reader(document, resources, warnings);
    for (int turn = 0; turn <= ResourceReader::turn_of("object"); ++turn) {
        for (const XmlElement& list : document.root().children("resources")) {
            for (const XmlElement& element : list.children()) {
                if (ResourceReader::turn_of(element.name()) == turn) reader.read(element);
            }
        }
    }
}

}  // namespace rastile::detail::three_mf
