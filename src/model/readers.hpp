// The model formats. To add one, declare its two functions here and give it a line in readers.cpp.
#pragma once

#include <span>

#include "model/loader.hpp"

namespace rastile::detail {

struct ModelReader {
    std::string_view format;
    std::array<std::string_view, 2> suffixes;  ///< By which a batch finds its files.
    /// Looks at the content, and uses none of it up.
    bool (*recognizes)(ByteSource& source);
    /// `path` is where the names in the file are relative to; it is empty for an input in memory.
    Scene (*read)(ByteSource& source, const fs::path& path, Loader& loader);
};

/// Throws, and says what it is, if the input is plainly no model.
const ModelReader& reader_for(ByteSource& source);
/// By its name, which may also end in ".gz". Null if it is no model's.
const ModelReader* reader_for_name(const fs::path& path);

bool is_gltf(ByteSource& source);
Scene read_gltf(ByteSource& source, const fs::path& path, Loader& loader);

bool is_ply(ByteSource& source);
Scene read_ply(ByteSource& source, const fs::path& path, Loader& loader);

bool is_stl(ByteSource& source);
Scene read_stl(ByteSource& source, const fs::path& path, Loader& loader);

bool is_scene_file(ByteSource& source);
Scene read_scene_file(ByteSource& source, const fs::path& path, Loader& loader);

bool is_obj(ByteSource& source);
Scene read_obj(ByteSource& source, const fs::path& path, Loader& loader);

}  // namespace rastile::detail
