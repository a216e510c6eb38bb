#pragma once

#include <deque>

#include "files/byte_source.hpp"
#include "model/obj/obj_chunk.hpp"

namespace rastile::detail {

/// Cuts an OBJ file, in any encoding, into runs of whole statements.
class ObjText {
public:
    explicit ObjText(ByteSource& source);

    /// Empty at the end.
    std::string next_chunk();

private:
    ByteSource* source_;
    std::string narrowed_;  // wide text, as UTF-8
    std::optional<ByteSource> narrowed_source_;
};

/// Parses on all threads. Line numbers in the result count from the start of the file, but for those of elements.
/// Throws for the first faulty statement.
std::deque<ObjChunk> parse_obj(ByteSource& source, std::vector<Warning>& warnings);

}  // namespace rastile::detail
