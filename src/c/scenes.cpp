#include <cmath>

#include "c/handles.hpp"
#include "job/setting_readers.hpp"

using namespace rastile;
using namespace rastile::detail;

namespace {

template <class Named>
std::vector<std::string> names_in(const std::vector<Named>& things) {
    std::vector<std::string> names(things.size());
    std::ranges::transform(things, names.begin(), &Named::name);
    return names;
}

/// A load may be given all the flags of the frame that follows it.
Settings load_settings_from(const char* const* flags) {
    Settings settings = settings_from(flags);
    settings.erase("float-color");
    if (read_settings(settings).is_on("each-variant")) fail("--each-variant makes several scenes; load each --variant");
    return settings;
}

/// So that a later "time" alone is in the same animation.
Scene keeping_animation(Scene scene, const Settings& settings) {
    if (const auto chosen = settings.find("animation"); chosen != settings.end())
        scene.source.settings[chosen->first] = chosen->second;
    return scene;
}

}  // namespace

rastile_scene::rastile_scene(Scene scene) : loaded(std::move(scene)) {
    lists.emplace("warnings", loaded.source.warnings);
    lists.emplace("notes", loaded.source.notes);
    lists.emplace("animations", names_in(loaded.animations));
    lists.emplace("variants", loaded.source.variants);
    lists.emplace("cameras", names_in(loaded.cameras));
    lists.emplace("parts", loaded.part_names());
    lists.emplace("materials", loaded.material_names());
    lists.emplace("scenes", loaded.source.scenes);
}

rastile_scene* rastile_load_file(const char* path, const char* const* flags) {
    return guarded([&] {
        const Settings settings = load_settings_from(flags);
        return new rastile_scene(keeping_animation(load_scene_with(required(path, "path"), settings), settings));
    });
}

rastile_scene* rastile_load_memory(const void* bytes, size_t size, rastile_file_reader read_file, void* user,
                                   const char* const* flags) {
    const auto read = [&](const std::string& name) -> std::optional<std::string> {
        std::size_t length = 0;
        const void* found = read_file != nullptr ? read_file(user, name.c_str(), &length) : nullptr;
        return found != nullptr ? std::optional(std::string(bytes_at(found, length))) : std::nullopt;
    };
    return guarded([&] {
        const Settings settings = load_settings_from(flags);
        return new rastile_scene(keeping_animation(load_memory_with(bytes_at(bytes, size), read, settings), settings));
    });
}

const char* const* rastile_scene_list(const rastile_scene* scene, const char* list) {
    return guarded([&] { return chosen_from(required(scene, "scene")->lists, list, "list").data(); });
}

double rastile_scene_animation_seconds(const rastile_scene* scene, size_t index) {
    const auto look_up = [&] {
        const auto& animations = required(scene, "scene")->loaded.animations;
        if (index >= animations.size()) fail("there is no animation {}; the scene has {}", index, animations.size());
        return animations[index].seconds;
    };
    return guarded(look_up, std::nan(""));
}

int rastile_pose(rastile_scene* scene, const char* const* flags) {
    return guarded([&] {
        const Settings settings = settings_from(flags);
        Scene posed = required(scene, "scene")->loaded;
        if (!settings.empty()) pose_scene(posed, merge_settings(posed.source.settings, settings));
        scene->posed = keeping_animation(std::move(posed), settings);
        return 1;
    });
}

void rastile_scene_free(rastile_scene* scene) { delete scene; }
