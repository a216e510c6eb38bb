#include "base/loading_settings.hpp"
#include "c/handles.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"

namespace rastile::detail {
namespace {

/// Removes a switch that asks for an array.
bool take_switch(Settings& settings, const char* name) {
    const std::array known{SettingInfo{.name = name, .group = {}, .value = {}, .help = {}}};
    Settings own;
    own.insert(settings.extract(name));
    return SettingValues(own, known).is_on(name);
}

void check_is_one_frame(const SettingValues& given) {
    for (const std::string_view name : loading_settings) {
        if (given.has(std::string(name))) fail("--{} is read when the scene is loaded, and must be given then", name);
    }
    for (const char* name : {"turntable", "fps", "each-variant"}) {
        if (given.has(name)) fail("--{} makes several frames, but this draws one", name);
    }
    if (read_views(given).size() > 1) fail("--views makes several frames, but this draws one");
}

}  // namespace

FrameRecipe recipe_for(const rastile_scene& scene, Settings given) {
    const Arrays arrays{.color = !take_switch(given, "no-color"),
                        .float_color = take_switch(given, "float-color"),
                        .depth = take_switch(given, "depth"),
                        .normals = take_switch(given, "normals"),
                        .object_ids = take_switch(given, "object-ids"),
                        .triangle_ids = take_switch(given, "triangle-ids"),
                        .barycentrics = take_switch(given, "barycentrics")};
    check_is_one_frame(read_settings(given));
    return {scene.current(), given, arrays};
}

rastile_frame* draw_new_frame(const FrameRecipe& recipe, Renderer& renderer, const Shot& shot) {
    Frame frame;
    recipe.draw(renderer, shot, frame);
    return new rastile_frame(shot.options.width, shot.options.height, std::move(frame));
}

}  // namespace rastile::detail

using namespace rastile::detail;

rastile_renderer* rastile_renderer_new(const char* const* flags) {
    return guarded([&] { return new rastile_renderer(rastile::make_renderer_options(settings_from(flags))); });
}

rastile_frame* rastile_render(rastile_renderer* renderer, const rastile_scene* scene, const char* const* flags) {
    return guarded([&] {
        const FrameRecipe recipe = recipe_for(*required(scene, "scene"), settings_from(flags));
        return draw_new_frame(recipe, *required(renderer, "renderer"), recipe.shot(scene->current()));
    });
}

void rastile_renderer_free(rastile_renderer* renderer) { delete renderer; }
