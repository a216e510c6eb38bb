#include "base/diagnostics.hpp"
#include "base/loading_settings.hpp"
#include "base/standard_floats.hpp"
#include "c/handles.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"

namespace rastile::detail {
namespace {

/// Removes a switch that is no flag of the command, or that names a file there.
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

FrameRequest::FrameRequest(const rastile_scene& scene, Settings given) : scene_(scene.current()) {
    const StandardFloats floats;
    const bool depth = take_switch(given, "depth"), normals = take_switch(given, "normals"),
               object_ids = take_switch(given, "object-ids"), triangle_ids = take_switch(given, "triangle-ids"),
               float_color = take_switch(given, "float-color");
    check_settings(given);
    check_is_one_frame(read_settings(given));
    Settings own = scene_.source.settings;
    own.erase("no-color");
    const Settings settings = merge_settings(own, given);
    const SettingValues values = read_settings(settings);

    options = make_render_options(settings);
    std::tie(options.depth, options.normals) = std::tie(depth, normals);
    std::tie(options.object_ids, options.triangle_ids) = std::tie(object_ids, triangle_ids);
    options.float_color |= float_color;
    is_strict = values.is_on("strict");
    notes_ = notes_on(settings);
    if (given.contains("animation") || given.contains("time")) pose_scene(posed_.emplace(scene_), settings);
    const CameraRig rig = make_camera(this->scene(), settings);
    camera_ = rig.camera;
    turn_light(this->scene(), values, rig, camera_, options);
}

rastile_frame* FrameRequest::draw(Renderer& renderer) const {
    Frame frame = renderer.render(scene(), camera_, options);
    if (is_strict) fail_on_warnings(frame.warnings);
    std::ranges::copy(notes_, std::back_inserter(frame.notes));
    return new rastile_frame(options.width, options.height, std::move(frame));
}

}  // namespace rastile::detail

using namespace rastile::detail;

rastile_renderer* rastile_renderer_new(const char* const* flags) {
    return guarded([&] { return new rastile_renderer(rastile::make_renderer_options(settings_from(flags))); });
}

rastile_frame* rastile_render(rastile_renderer* renderer, const rastile_scene* scene, const char* const* flags) {
    return guarded([&] {
        return FrameRequest(*required(scene, "scene"), settings_from(flags)).draw(*required(renderer, "renderer"));
    });
}

void rastile_renderer_free(rastile_renderer* renderer) { delete renderer; }
