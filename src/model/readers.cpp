#include "model/readers.hpp"

#include "base/fail.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

// The first to recognise a file reads it. OBJ has no signature, so it comes last.
constexpr auto model_readers = std::to_array<ModelReader>({
    {"3MF", is_three_mf, read_three_mf},
    {"ZIP", is_archive, read_archive},
    {"FBX", is_fbx, read_fbx},
    {"STEP", is_step, read_step},
    {"IGES", is_iges, read_iges},
    {"STL", is_stl, read_stl},
    {"PLY", is_ply, read_ply},
    {"glTF", is_gltf, read_gltf},
    {"scene", is_scene_file, read_scene_file},
    {"OBJ", is_obj, read_obj},
});

constexpr auto model_suffixes = std::to_array<ModelSuffix>({
    {".obj", "OBJ", 0},
    {".scene.json", "scene", 0},
    {".gltf", "glTF", 1},
    {".glb", "glTF", 1},
    {".ply", "PLY", 1},
    {".stl", "STL", 1},
    {".3mf", "3MF", 2},
    {".b3dm", "glTF", 2},
    {".vrm", "glTF", 2},
    {".fbx", "FBX", 3},
    {".step", "STEP", 3},
    {".stp", "STEP", 3},
    {".iges", "IGES", 3},
    {".igs", "IGES", 3},
    {".zip", "ZIP", 4},
});

}  // namespace

const ModelReader& reader_for(ByteSource& source) {
    for (const ModelReader& reader : model_readers) {
        if (reader.recognizes(source)) return reader;
    }
    fail_as_no_model(source, describe_foreign_file(source.peek(file_kind_bytes)).value_or("binary data"));
}

void fail_as_no_model(const ByteSource& source, std::string_view kind) {
    constexpr std::string_view readable = "a glTF, FBX, OBJ, STL, PLY, 3MF, STEP or IGES model or a scene file";
    const bool is_vague = kind.empty() || kind == "binary data";
    // An archive tells less than its name.
    if (is_vague || kind.ends_with("archive")) kind = describe_foreign_model(source.name()).value_or(kind);
    if (const ModelSuffix* named = suffix_of(source.name()); named != nullptr && is_vague && named->format != "OBJ")
        fail("{}: its name says {}, but it does not start as such a file does; it may be damaged", source.name(),
             named->format);
    if (!kind.empty()) fail("{}: this is {}, not {}", source.name(), kind, readable);
    fail("{}: it has no vertices, so it is empty or not {}", source.name(),
         is_named_as(source, "OBJ") ? "an OBJ model" : readable);
}

const ModelSuffix* suffix_of(const fs::path& path) {
    std::string name = to_lower(path.filename().string());
    if (name.ends_with(".gz")) name.resize(name.size() - 3);
    const auto found =
        std::ranges::find_if(model_suffixes, [&](const ModelSuffix& suffix) { return name.ends_with(suffix.text); });
    return found != model_suffixes.end() ? &*found : nullptr;
}

bool usually_has_z_up(std::string_view format) {
    return format == "STL" || format == "3MF" || format == "STEP" || format == "IGES";
}

bool is_named_as(const ByteSource& source, std::string_view format) {
    const ModelSuffix* suffix = suffix_of(source.name());
    return suffix != nullptr && suffix->format == format;
}

}  // namespace rastile::detail
