// The model formats. To add one, declare its two functions here and give it its lines in readers.cpp.
#pragma once

#include <span>

#include "model/loader.hpp"

namespace rastile::detail {

struct ModelReader {
    std::string_view format;
    /// Looks at the content, and uses none of it up.
    bool (*recognizes)(ByteSource& source);
    /// `path` is where the names in the file are relative to; it is empty for an input in memory.
    Scene (*read)(ByteSource& source, const fs::path& path, Loader& loader);
};

/// Throws, and says what it is, if the input is plainly no model.
const ModelReader& reader_for(ByteSource& source);

/// How a batch finds a format's files.
struct ModelSuffix {
    std::string_view text, format;
    /// Where chair.obj and chair.stl both want chair.png, the lower rank has it. Newer formats rank higher, so that
    /// pictures keep the names that earlier releases gave them.
    int rank;
};
/// The name may also end in ".gz". Null if it is no model's.
const ModelSuffix* suffix_of(const fs::path& path);
bool is_named_as(const ByteSource& source, std::string_view format);
/// Those of printing and of CAD.
bool usually_has_z_up(std::string_view format);
/// For an input in which no reader finds a model. `kind` is what it is instead, if that is known.
[[noreturn]] void fail_as_no_model(const ByteSource& source, std::string_view kind = {});

bool is_three_mf(ByteSource& source);
Scene read_three_mf(ByteSource& source, const fs::path& path, Loader& loader);

bool is_archive(ByteSource& source);
Scene read_archive(ByteSource& source, const fs::path& path, Loader& loader);

bool is_fbx(ByteSource& source);
Scene read_fbx(ByteSource& source, const fs::path& path, Loader& loader);

bool is_step(ByteSource& source);
Scene read_step(ByteSource& source, const fs::path& path, Loader& loader);

bool is_iges(ByteSource& source);
Scene read_iges(ByteSource& source, const fs::path& path, Loader& loader);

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
