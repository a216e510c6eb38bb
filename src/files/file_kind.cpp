#include "files/file_kind.hpp"

#include <algorithm>
#include <array>

#include "files/text.hpp"

namespace rastile::detail {

namespace {

struct ForeignModel {
    std::string_view extensions;  ///< Each between spaces.
    std::string_view start, somewhere;
    std::string_view description;
};

constexpr std::string_view usd_model = "a USD model (import it in Blender, and export glTF)";
constexpr std::string_view splat_model = "a file of Gaussian splats (export PLY, which is drawn as points)";
constexpr std::string_view tile_model = "a kind of 3D Tiles content other than b3dm or glTF";

constexpr auto foreign_models = std::to_array<ForeignModel>({
    {" .dae ", "", "<COLLADA", "a COLLADA model (convert it with `assimp export IN OUT.glb`)"},
    {" .usd .usda .usdc .usdz ", "PXR-USDC", "", usd_model},
    {"", "#usda", "", usd_model},
    {"", "PK\3\4", ".usd", usd_model},
    {" .splat .ksplat .spz .sog ", "NGSP", "", splat_model},
    {" .i3dm .pnts .cmpt ", "i3dm", "", tile_model},
    {"", "pnts", "", tile_model},
    {"", "cmpt", "", tile_model},
    {" .blend ", "BLENDER", "", "a Blender file (open it in Blender, and export glTF)"},
    {" .3ds ", "MM", "==", "a 3DS model (convert it with `assimp export IN OUT.glb`)"},
});

}  // namespace

std::optional<std::string_view> describe_foreign_model(const std::filesystem::path& path) {
    const std::string extension = " " + to_lower(path.extension().string()) + " ";
    for (const ForeignModel& model : foreign_models) {
        if (model.extensions.find(extension) != std::string_view::npos) return model.description;
    }
    return std::nullopt;
}

std::optional<std::string_view> describe_foreign_file(std::string_view start) {
    using namespace std::string_view_literals;
    // Its first two bytes are those of a 3DS model.
    const bool is_tiff = start.starts_with("MM\0*"sv) || start.starts_with("MM\0+"sv);
    for (const ForeignModel& model : foreign_models) {
        if (!is_tiff && start.starts_with(model.start) &&
            start.substr(0, file_kind_bytes).find(model.somewhere) != std::string_view::npos)
            return model.description;
    }

    constexpr std::string_view compiled = "a compiler's object file";
    constexpr auto signatures = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"version https://git-lfs", "a Git LFS pointer (run `git lfs pull` to get the real file)"},
        {"/annex/objects/", "a git-annex pointer"},
        {"\x64\x86", compiled},
        {"\x4C\x01", compiled},
        {"\x64\xAA", compiled},
        {"\0\0\xFF\xFF"sv, compiled},
        {"\177ELF", compiled},
        {"\xCF\xFA\xED\xFE", compiled},
        {"PK\3\4", "a ZIP archive"},
        {"\x1F\x8B", "a gzip archive"},
        {"Rar!", "a RAR archive"},
        {"7z\xBC\xAF", "a 7-Zip archive"},
        {"\x89PNG", "a PNG image"},
        {"\xFF\xD8\xFF", "a JPEG image"},
        {"GIF8", "a GIF image"},
        {"DDS ", "a DDS texture (convert it to PNG, as with ImageMagick)"},
        {"\xABKTX 20", "a KTX2 texture"},
        {"\xABKTX 11", "a KTX 1 texture (convert it to KTX2 or PNG)"},
        {"sB\x13\0"sv, "a .basis texture (convert it to KTX2 or PNG)"},
        {"\x76\x2F\x31\x01", "an EXR image"},
        {"#?RADIANCE", "a Radiance HDR image"},
        {"II+\0"sv, "a TIFF image"},
        {"MM\0+"sv, "a TIFF image"},
        {"II*\0"sv, "a TIFF image"},
        {"MM\0*"sv, "a TIFF image"},
        {"RIFF", "a WebP or other RIFF file"},
        {"%PDF", "a PDF document"},
        {"Kaydara FBX", "an FBX model"},
        {"ISO-10303-21", "a STEP model"},
        {"glTF", "a binary glTF model"},
        {"ply\n", "a PLY model"},
        {"ply\r", "a PLY model"},
        {"solid ", "an STL model"},
        {"{\\rtf", "a rich text (RTF) document"},
    });
    for (const auto& [signature, description] : signatures) {
        if (start.starts_with(signature)) return description;
    }
    const std::string text = to_lower(decode_text(std::string(start.substr(0, 4096))));
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    if (first == std::string::npos) return start.size() <= 4096 ? std::optional("an empty file"sv) : std::nullopt;
    if (text[first] == '<')
        return text.find("<html") != std::string::npos || text.find("doctype html") != std::string::npos
                   ? "an HTML page"
                   : "an XML or HTML document";
    const auto is_control = [](unsigned char c) { return c > 0 && c < 0x20 && (c < '\t' || c > '\r'); };
    if (std::ranges::count_if(text, is_control) > static_cast<std::ptrdiff_t>(4 + text.size() / 50))
        return "binary data";
    return std::nullopt;
}

}  // namespace rastile::detail
