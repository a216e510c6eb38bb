// What Rastile asks of OpenCASCADE. src/codecs/cad/ answers, as a module that every program loads only on demand.
#pragma once

#include <glm/mat4x4.hpp>
#include <optional>

#include "image/codecs.hpp"

namespace rastile::detail {

/// In millimetres. Colours are linear, with alpha.
struct CadModel {
    struct Face {
        std::size_t triangle_end;  ///< It starts where the last one ends. It has no triangles if it cannot be meshed.
        std::optional<glm::vec4> color;
    };
    struct Shape {
        std::vector<glm::dvec3> positions;
        std::vector<glm::vec3> normals;
        std::vector<glm::uvec3> triangles;
        std::vector<Face> faces;
    };
    /// A product at one place in the assembly.
    struct Node {
        std::string name;
        std::optional<std::size_t> parent{};  ///< It comes earlier.
        std::optional<std::size_t> shape{};
        glm::dmat4 to_world{1};
        std::optional<glm::vec4> color{};  ///< For the faces that have none.
    };
    struct Fault {
        std::string text;
        std::size_t file = 0;  ///< In `CadInput::files`.
    };

    std::vector<Shape> shapes;
    std::vector<Node> nodes;
    std::vector<Fault> faults;  ///< The library has read past them, if there are any nodes.
};

struct CadInput {
    /// By which a STEP file must refer to one of `files`. No other file is opened.
    static std::string name_of(std::size_t file) { return "rastile-" + std::to_string(file) + ".stp"; }

    std::vector<std::string> files;  ///< The model, and then its parts. A missing one is empty.
    bool is_iges = false;
    bool uses_threads = false;
};

struct CadCodec {
    static constexpr OptionalLibrary library{"cad", "STEP and IGES",
                                             "libocct-data-exchange-dev and libocct-visualization-dev"};
    const char* version;  ///< Of Rastile, which must be the caller's.
    bool reads_other_files;
    CadModel (*read)(const CadInput& input);
};

extern "C" RASTILE_API const CadCodec rastile_cad;

/// Throws if it cannot be had, and says what to install.
const CadCodec& cad_codec();

}  // namespace rastile::detail
