#pragma once

#include <deque>

#include "files/files.hpp"
#include "model/obj/obj_chunk.hpp"

namespace rastile::detail {

/// An input's text, from memory or read from its file a block at a time.
class TextSource {
public:
    /// `name` is for messages. Throws if the input is plainly neither an OBJ file nor a scene file.
    TextSource(std::string input_name, std::string_view bytes);
    TextSource(const fs::path& path, bool may_be_pipe);

    bool is_json() const;
    std::string read_all();
    /// The next run of whole statements; empty at the end.
    std::string next_chunk();

    const std::string name;

private:
    void inspect_start();
    bool read_block();

    std::optional<InputFile> file_;
    std::string_view memory_;  // not yet read
    std::string decoded_;      // what `memory_` views, for wide text
    std::string pending_;
};

/// Parses on all threads. Line numbers in the result count from the start of the file, but for those of elements.
/// Throws for the first faulty statement.
std::deque<ObjChunk> parse_obj(TextSource& source, std::vector<Warning>& warnings);

}  // namespace rastile::detail
