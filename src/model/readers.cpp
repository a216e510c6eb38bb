#include "model/readers.hpp"

#include "base/fail.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

// The first to recognise a file reads it. OBJ has no signature, so it comes last.
constexpr auto model_readers = std::to_array<ModelReader>({
    {"STL", {".stl"}, is_stl, read_stl},
    {"PLY", {".ply"}, is_ply, read_ply},
    {"glTF", {".gltf", ".glb"}, is_gltf, read_gltf},
    {"scene", {".scene.json"}, is_scene_file, read_scene_file},
    {"OBJ", {".obj"}, is_obj, read_obj},
});

}  // namespace

const ModelReader& reader_for(ByteSource& source) {
    for (const ModelReader& reader : model_readers) {
        if (reader.recognizes(source)) return reader;
    }
    const std::string_view kind = describe_foreign_file(source.peek(file_kind_bytes)).value_or("binary data");
    // An archive tells less than its name.
    const bool is_vague = kind == "binary data" || kind.ends_with("archive");
    fail("{}: this is {}, not a glTF, OBJ, STL or PLY model or a scene file", source.name(),
         is_vague ? describe_foreign_model(source.name()).value_or(kind) : kind);
}

const ModelReader* reader_for_name(const fs::path& path) {
    std::string name = to_lower(path.filename().string());
    if (name.ends_with(".gz")) name.resize(name.size() - 3);
    for (const ModelReader& reader : model_readers) {
        for (const std::string_view suffix : reader.suffixes) {
            if (!suffix.empty() && name.ends_with(suffix)) return &reader;
        }
    }
    return nullptr;
}

}  // namespace rastile::detail
