// The command line, scene files and Python all name their options as `Settings`, and all come through here.
#pragma once

#include <span>

#include "rastile/load.hpp"
#include "rastile/renderer.hpp"

namespace rastile {

struct SettingInfo {
    std::string_view name, group;
    std::string_view value;  ///< The form of its value, such as "X,Y,Z". Empty for a switch.
    std::string_view help;
};

/// Every flag of `rastile render`.
RASTILE_API std::span<const SettingInfo> render_settings();

/// Throws if a name is unknown, a value unusable, or two settings contradict each other. So do the functions below.
RASTILE_API void check_settings(const Settings& settings);

/// `base` with `overrides` on top. An override also removes what it contradicts: "azimuth" removes "eye".
RASTILE_API Settings merge_settings(Settings base, const Settings& overrides);

RASTILE_API LoadOptions make_load_options(const Settings& settings);
RASTILE_API RendererOptions make_renderer_options(const Settings& settings);
/// Reads the environment and the background that they name. The last few are kept, so that later calls share them.
RASTILE_API RenderOptions make_render_options(const Settings& settings);

/// Loads a file as the command does: with `make_load_options`, posed, and a lone STL or 3MF file stood up.
RASTILE_API Scene load_scene_with(const std::filesystem::path& path, const Settings& settings);
/// Poses `scene` as "animation" and "time" say, if they do.
RASTILE_API void pose_scene(Scene& scene, const Settings& settings);

/// Reads `text` as exactly `count` numbers with commas between them. An error names the flag `name`.
RASTILE_API std::vector<double> parse_numbers(std::string_view name, std::string_view text, std::size_t count);

/// A camera, and the line that it turns about on a turntable.
struct CameraRig {
    Camera camera;
    glm::dvec3 pivot{0}, axis{0, 1, 0};

    Camera turned(double degrees) const { return camera.orbited(pivot, axis, degrees); }
};

/// Whatever the settings leave open is chosen to frame `scene`. Of several "views", it gives the first.
RASTILE_API CameraRig make_camera(const Scene& scene, const Settings& settings);

}  // namespace rastile
