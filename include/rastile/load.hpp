#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "rastile/scene.hpp"

namespace rastile {

enum class UpAxis { y, z };

/// What is set here overrides the same setting in a scene file.
struct LoadOptions {
    std::optional<UpAxis> up_axis{};  ///< Of the OBJ files; `y` if absent. The world's is always Y.
    std::filesystem::path texture{};  ///< Becomes the colour map of every material.
    std::optional<bool> strict{};     ///< Throws instead of warning.
    /// If given, no file that the input refers to is read unless it lies below this folder, symbolic links resolved.
    std::filesystem::path asset_root{};
    int threads = 0;  ///< 0 uses every core.
};

/// Loads an OBJ file or a scene file, told apart by content, with the materials and textures that it names.
/// Faults that can be worked around go to `Scene::source.warnings`. Others throw, naming the file and line.
RASTILE_API Scene load_scene(const std::filesystem::path& path, const LoadOptions& options = {});

/// Returns a file's bytes, or nothing if there is no such file. The path has forward slashes and is relative to the
/// input, unless the input gives an absolute one. It may be asked for several spellings of a name.
using FileReader = std::function<std::optional<std::string>(const std::string& path)>;

/// Like `load_scene`, but reads no file itself. `read_file` is called on this thread only.
RASTILE_API Scene load_scene_from_memory(std::string_view bytes, const FileReader& read_file = {},
                                         const LoadOptions& options = {});

/// Reads PNG, JPEG, TGA, BMP or GIF, known by content, at 8 bits a channel.
RASTILE_API Image read_image(const std::filesystem::path& path);
RASTILE_API Image decode_image(std::string_view bytes);

}  // namespace rastile
