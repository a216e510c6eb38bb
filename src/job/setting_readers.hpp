// The parts of `render`'s settings that more than one file reads.
#pragma once

#include "job/setting_values.hpp"
#include "rastile/write.hpp"

namespace rastile::detail {

/// Throws if a name is unknown, or two settings contradict each other.
SettingValues read_settings(const Settings& settings);

glm::ivec2 read_size(const SettingValues& values);
std::optional<Viewport> read_viewport(const SettingValues& values);
ImageOptions read_image_options(const SettingValues& values);
/// On the files that `make_render_options` reads.
std::vector<Warning> notes_on(const Settings& settings);
void check_camera_settings(const SettingValues& values);
inline bool names_a_moment(const Settings& settings) {
    return settings.contains("animation") || settings.contains("time");
}
/// The first, unless one is named. Throws if there is no such animation.
std::size_t chosen_animation(const Scene& scene, const SettingValues& values);
/// `load_scene_with`, for `load_scene_from_memory`.
Scene load_memory_with(std::string_view bytes, const FileReader& read_file, const Settings& settings);
/// `load_scene_with`, once for each variant if the settings ask for each.
std::vector<Scene> load_variants_with(const std::filesystem::path& path, const Settings& settings,
                                      bool notes_unknown_names = false);

}  // namespace rastile::detail
