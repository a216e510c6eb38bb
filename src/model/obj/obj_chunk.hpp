// An OBJ file is parsed in chunks, on all threads. A chunk knows nothing of those before it, so its indices, names
// and line numbers are resolved afterwards.
#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <string>
#include <vector>

#include "mesh/clustered_mesh.hpp"

#include "rastile/error.hpp"

namespace rastile::detail {

/// Indices or counts of `v`, `vt` and `vn`.
using ObjIndices = glm::ivec3;

/// An `f`, `l` or `p` statement.
struct ObjElement {
    std::uint32_t line;
    std::uint32_t corner_count : 29;
    std::uint32_t kind : 2;         ///< A `Primitive`.
    std::uint32_t is_relative : 1;  ///< It has a negative index, and so an entry in `relative_bases`.
};

/// A statement that applies to the elements after it.
struct ObjDirective {
    enum class Kind { library, material, object, group, smoothing };

    Kind kind;
    std::string text;
    std::size_t line, first_element;
};

struct ObjChunk {
    /// A vertex with no colour, in `colors`.
    static constexpr glm::vec3 no_color{-1};

    std::vector<glm::dvec3> positions{};
    std::vector<glm::vec2> uvs{};
    std::vector<glm::vec3> normals{};
    std::vector<glm::vec3> colors{};     ///< Runs up to the last position that has one.
    std::vector<glm::vec3> polypaint{};  ///< From ZBrush's #MRGB comments.

    std::vector<ObjElement> elements{};
    std::vector<ObjIndices> corners{};  ///< As written: from 1, negative, or 0 for none.
    /// In most files, each corner is one number times a pattern such as (1, 0, 1). These then replace `corners`.
    std::vector<int> plain_corners{};
    ObjIndices corner_pattern{0};
    std::vector<ObjIndices> relative_bases{};  ///< How many of each the chunk had read by then.
    std::vector<ObjDirective> directives{};
    glm::vec<3, std::size_t> primitive_counts{0};  ///< By `Primitive`, once polygons are cut up.
    glm::bvec3 follows_position{true};             ///< For each of the three indices: it always equals the first.

    std::size_t line_count = 0;
    std::vector<Warning> warnings{};  ///< Without the file's name.
    std::optional<Warning> error{};

    ObjIndices corner(std::size_t index) const {
        return corners.empty() ? corner_pattern * plain_corners[index] : corners[index];
    }
};

/// `text` holds whole statements.
ObjChunk parse_obj_chunk(std::string text);

}  // namespace rastile::detail
