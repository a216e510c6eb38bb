#pragma once

#include <deque>

#include "model/obj/obj_chunk.hpp"
#include "scene/parts.hpp"

namespace rastile::detail {

/// What the directives so far say of an element.
struct ObjState {
    std::int32_t material = 0;    ///< Of `ObjNames::materials`.
    std::int32_t piece = 0;       ///< Of `ObjNames::pieces`.
    std::int32_t smoothing = -1;  ///< As in `MeshData::smoothing_groups`.
};

/// The directives of a whole file, with names turned into numbers.
struct ObjNames {
    struct Mention {
        std::string text;
        std::size_t line;
    };
    /// The state of a chunk's elements, from `first_element` up to the next run.
    struct Run {
        std::size_t first_element;
        ObjState state;
    };

    /// The elements of one object, group and material.
    struct Piece {
        std::string object, group;
        std::int32_t material;
        std::int32_t object_id;
    };

    explicit ObjNames(const std::deque<ObjChunk>& chunks);

    std::vector<Mention> libraries;
    std::vector<Mention> materials;      ///< Those in use, in order of first use. The default has no name.
    std::vector<std::vector<Run>> runs;  ///< For each chunk.
    std::vector<Piece> pieces;
    bool has_smoothing = false;
};

/// For a finished mesh whose object IDs are the numbers of pieces: gives it the true ones, and returns its parts.
std::shared_ptr<const Membership> name_parts(const ObjNames& names, ClusteredMesh& mesh);

}  // namespace rastile::detail
