// What a model part of a 3MF file defines, once its XML is read.
#pragma once

#include <map>

#include "files/xml.hpp"
#include "model/loader.hpp"
#include "model/three_mf/paint.hpp"

namespace rastile::detail::three_mf {

/// A texture2d.
struct Picture {
    std::string path;
    std::array<Wrap, 2> wraps{};
    std::array<bool, 2> ends{};  ///< Along this axis, it is clear outside 0 to 1, where its alpha counts.
    bool pixelated = false;
};

inline constexpr std::size_t most_layers = 8;

/// A list from which each corner of a triangle picks one.
struct PropertyGroup {
    enum class Kind { materials, colors, texture, layers };

    Kind kind = Kind::colors;
    std::vector<glm::vec4> values{};  ///< sRGB and alpha; or a texture's u and v.
    std::vector<std::string> names{};
    const Picture* picture = nullptr;

    struct Layer {
        const PropertyGroup* group;
        bool multiplies;  ///< Otherwise it lies over those before it.
    };
    std::vector<Layer> layers{};
    std::vector<std::array<std::uint32_t, most_layers>> choices{};  ///< Each picks from every layer.

    std::size_t size() const { return kind == Kind::layers ? choices.size() : values.size(); }
};

struct Properties {
    const PropertyGroup* group = nullptr;
    glm::uvec3 corners{0};
};

struct Shape {
    std::vector<glm::dvec3> positions;
    std::vector<glm::uvec3> triangles;
    Properties own;                         ///< The object's.
    std::vector<Properties> properties;     ///< For each triangle, unless all have the object's.
    std::string paints;                     ///< Those of all triangles, one after another. See paint.hpp.
    std::vector<std::uint32_t> paint_ends;  ///< Up to the last triangle that has any.
    PaintDialect dialect = PaintDialect::bambu;

    std::string_view paint_of(std::size_t triangle) const {
        if (triangle >= paint_ends.size()) return {};
        const std::size_t start = triangle > 0 ? paint_ends[triangle - 1] : 0;
        return std::string_view(paints).substr(start, paint_ends[triangle] - start);
    }
    void add_paint(std::size_t triangle, std::string_view paint) {
        if (paint.empty()) return;
        paint_ends.resize(triangle, paints.size());
        paint_ends.push_back((paints += paint).size());
    }
};

struct Resources {
    std::map<std::uint32_t, Picture> pictures;
    std::map<std::uint32_t, PropertyGroup> groups;
    std::map<std::uint32_t, Shape> shapes;              ///< By object.
    std::map<std::uint32_t, Properties> of_assemblies;  ///< By object, for those of components that have any.
};

/// The elements that `read_resources` reads as long lists, and the long lists that are not read.
inline constexpr auto long_lists =
    std::to_array<std::string_view>({"vertices", "triangles", "colorgroup", "texture2dgroup", "multiproperties",
                                     "beams", "balls", "slicestack", "trianglesets"});

/// A faulty colour or group of properties is left out, with a warning.
void read_resources(const XmlDocument& document, Resources& resources, std::vector<Warning>& warnings);

/// The numbers of an attribute, with spaces between them.
std::vector<double> numbers_in(const XmlElement& element, std::string_view attribute);

}  // namespace rastile::detail::three_mf
