#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "rastile/scene.hpp"

namespace rastile {

enum class UpAxis { y, z, x, minus_x, minus_y, minus_z };

/// Which triangles are searched for faces that overlap in one plane, so that one of them wins it all.
enum class Coplanar {
    automatic,  ///< The largest, which adds little to loading.
    all,
    off
};

/// What is set here overrides the same setting in a scene file.
struct LoadOptions {
    std::optional<UpAxis> up_axis{};  ///< Of the models; `y` if absent. The world's is always Y.
    std::filesystem::path texture{};  ///< Becomes the colour map of every material.
    std::optional<bool> strict{};     ///< Throws instead of warning.
    /// If given, no file that the input refers to is read unless it lies below this folder, symbolic links resolved.
    std::filesystem::path asset_root{};
    int threads = 0;  ///< 0 uses every core.

    std::optional<AlphaMode> alpha{};             ///< For every material. In glTF, `automatic` is the file's own mode.
    std::optional<ColorSpace> material_colors{};  ///< If absent, MTL's are `srgb` and FBX's `linear`.
    std::optional<bool> vertex_colors{}, double_sided{};
    std::optional<Coplanar> coplanar{};
    std::string scene{}, variant{};  ///< Of a glTF file: a name, or a number from 0.
    /// Decodes an opaque texture only once a frame reads it. If it is damaged, that frame throws.
    bool defer_textures = false;
    std::optional<bool> file_lights{};  ///< Whether a glTF file's own lights are read; they are if absent.
    std::optional<int> plate{};         ///< Of a slicer's project, from 1; all if absent. Other files ignore it.

    // These go by the names of parts and materials, in which `*` stands for any text. One that matches nothing throws.
    std::vector<std::string> materials{};  ///< Each as "NAME:KEY=VALUE,...", with a scene file's keys.
    std::vector<std::string> hide{}, only{};

    std::string entry{};  ///< The model in a ZIP archive; the best one if empty. Other files ignore it.
};

/// Loads glTF, FBX, OBJ, STL, PLY, 3MF, STEP, IGES, a ZIP archive of one of those, or a scene file, with the files that
/// it names. They are known by content, also inside gzip. "-" is standard input.
/// Faults that can be worked around go to `Scene::source.warnings`. Others throw, naming the file and line.
RASTILE_API Scene load_scene(const std::filesystem::path& path, const LoadOptions& options = {});

/// Returns a file's bytes, or nothing if there is no such file. The path has forward slashes and is relative to the
/// input, unless the input gives an absolute one. It may be asked for several spellings of a name.
using FileReader = std::function<std::optional<std::string>(const std::string& path)>;

/// Like `load_scene`, but reads no file itself. `read_file` is called on this thread only.
RASTILE_API Scene load_scene_from_memory(std::string_view bytes, const FileReader& read_file = {},
                                         const LoadOptions& options = {});

/// Reads an image in any format that a texture can have, known by content, at 8 bits a channel.
RASTILE_API Image read_image(const std::filesystem::path& path);
RASTILE_API Image decode_image(std::string_view bytes);

/// Reads an equirectangular .hdr or .exr picture.
RASTILE_API Environment load_environment(const std::filesystem::path& path);

}  // namespace rastile
