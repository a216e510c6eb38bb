#include "job/frame_recipe.hpp"

#include "base/diagnostics.hpp"
#include "base/loading_settings.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"
#include "model/loader.hpp"
#include "render/destination.hpp"

namespace rastile::detail {
namespace {

void ask_for(const Arrays& arrays, RenderOptions& options) {
    options.float_color |= arrays.float_color;
    options.depth = arrays.depth;
    options.normals = arrays.normals;
    options.object_ids = arrays.object_ids;
    options.triangle_ids = arrays.triangle_ids;
    options.barycentrics = arrays.barycentrics;
}

/// Only the turn of a camera's axes.
glm::dmat4 orientation_of(const Camera& camera) {
    const glm::dmat4& pose = camera.camera_to_world;
    return {glm::dmat3(unit_or_zero(pose[0]), unit_or_zero(pose[1]), unit_or_zero(pose[2]))};
}

/// Turns the light about `pivot` as the shot's camera has turned from `home`. A glTF file's lamps stay on their model.
void turn_light(const Camera& home, const glm::dvec3& pivot, Shot& shot) {
    if (orientation_of(shot.camera) == orientation_of(home)) return;
    const glm::dmat4 turn = multiply(orientation_of(shot.camera), invert(orientation_of(home)));
    shot.options.environment_axes = turn;
    std::optional<std::vector<Light>>& lights = shot.options.lights;
    if (!lights && !shot.scene->lights.empty() && shot.scene->source.format != "glTF") lights = shot.scene->lights;
    for (Light& light : lights ? std::span(*lights) : std::span<Light>()) {
        light.from = transform_direction(turn, light.from);
        light.position = pivot + transform_direction(turn, light.position - pivot);
        light.target = pivot + transform_direction(turn, light.target - pivot);
    }
}

/// Null if there are none.
std::shared_ptr<const Edits> edits_in(const Settings& given, const Scene& scene) {
    if (std::ranges::none_of(given, is_editing_setting, &Settings::value_type::first)) return nullptr;
    Loader loader{.options = make_load_options(given), .assets = Assets(nullptr, {})};
    Edits edits = loader.read_edits();
    edits.check_names(scene.instances);
    return std::make_shared<const Edits>(std::move(edits));
}

}  // namespace

Settings without_edits(Settings settings) {
    std::erase_if(settings, [](const auto& setting) { return is_editing_setting(setting.first); });
    return settings;
}

Viewport viewport_of(const RenderOptions& options) {
    return viewport_in({nullptr, options.width, options.height}, options);
}

FrameRecipe::FrameRecipe(const Scene& scene, const Settings& given, const std::optional<Arrays>& arrays)
    : settings_(merge_settings(scene.source.settings, given)), has_moment_(names_a_moment(given)) {
    check_settings(given);
    if (arrays) settings_["no-color"] = arrays->color ? "false" : "true";
    options = make_render_options(settings_);
    if (arrays) ask_for(*arrays, options);
    edits_ = edits_in(given, scene);
    notes_ = notes_on(settings_);
    const SettingValues values = read_settings(settings_);
    view_count_ = std::max<std::size_t>(read_views(values).size(), 1);
    is_strict_ = values.is_on("strict");
    turns_model_ = values.choice<bool>("turn").value_or(false);
}

FrameRecipe FrameRecipe::varied(const Settings& changes) const {
    FrameRecipe other = *this;
    other.settings_ = merge_settings(std::move(other.settings_), changes);
    other.has_moment_ |= names_a_moment(changes);
    if (view_count_ > 1 && !other.settings_.contains("views"))
        fail("views cannot be given together with a pose for each frame");
    return other;
}

Shot FrameRecipe::shot(const Scene& scene, std::size_t view) const {
    const StandardFloats floats;
    const std::shared_ptr<Scene> copy = has_moment_ || edits_ ? std::make_shared<Scene>(scene) : nullptr;
    if (has_moment_) pose_scene(*copy, settings_);
    if (edits_) edits_->apply_to(*copy);
    const Scene& shown = copy ? *copy : scene;
    const CameraRig start = starts(shown).at(view);
    Shot result = lit(shown, start, start.camera);
    result.copy = copy;
    return result;
}

std::vector<CameraRig> FrameRecipe::starts(const Scene& scene) const { return make_cameras(scene, settings_); }

std::optional<std::size_t> FrameRecipe::played_animation(const Scene& scene) const {
    // A turntable plays only one that is asked for by name.
    if (!settings_.contains("fps") || (settings_.contains("turntable") && !settings_.contains("animation")))
        return std::nullopt;
    return chosen_animation(scene, read_settings(settings_));
}

Shot FrameRecipe::shot_in_series(Scene& scene, const CameraRig& start, int number, double degrees) const {
    const StandardFloats floats;
    const std::optional<std::size_t> animation = played_animation(scene);
    if (animation) scene.pose(*animation, number / read_settings(settings_).number("fps").value_or(1));
    // The animation may move a camera of the file.
    const CameraRig rig = animation && settings_.contains("camera") ? make_camera(scene, settings_) : start;
    return lit(scene, rig, rig.turned(degrees));
}

Shot FrameRecipe::lit(const Scene& scene, const CameraRig& start, const Camera& camera) const {
    Shot result{&scene, camera, options};
    if (!turns_model_) return result;
    // The light suits the default angles, so each view has it as they do, however its camera was given.
    const bool keeps_first_light = settings_.contains("turntable") && !settings_.contains("views");
    turn_light(keeps_first_light ? start.camera : Camera::framing({}, {.up = start.axis}), start.pivot, result);
    return result;
}

void FrameRecipe::draw(Renderer& renderer, const Shot& shot, Frame& frame) const {
    renderer.render(*shot.scene, shot.camera, shot.options, frame);
    if (is_strict_) fail_on_warnings(frame.warnings);
    frame.notes.insert(frame.notes.end(), notes_.begin(), notes_.end());
}

}  // namespace rastile::detail
