#pragma once

#include <deque>

#include "model/obj/obj_chunk.hpp"

namespace rastile::detail {

/// What the directives so far say of an element.
struct ObjState {
    std::int32_t material = 0;  ///< Of `ObjNames::materials`.
    std::int32_t object = 0;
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

    explicit ObjNames(const std::deque<ObjChunk>& chunks);

    std::vector<Mention> libraries;
    std::vector<Mention> materials;      ///< Those in use, in order of first use. The default has no name.
    std::vector<std::vector<Run>> runs;  ///< For each chunk.
    std::size_t object_count = 0;
    bool has_smoothing = false;
};

}  // namespace rastile::detail
