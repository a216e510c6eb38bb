#include "rastile/settings.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "image/photo.hpp"
#include "job/flags.hpp"
#include "job/recent_files.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"
#include "model/editing/material_rule.hpp"
#include "model/readers.hpp"
#include "rastile/limits.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "render/refinement.hpp"

namespace rastile {

using namespace detail;

namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

std::optional<glm::u8vec4> background_color(const std::string& text) {
    if (text == "transparent") return glm::u8vec4(0);
    return parse_color(text == "white" ? "#fff" : text == "black" ? "#000" : text);
}

/// All but the files that they name.
RenderOptions read_render_options(const SettingValues& values) {
    const glm::ivec2 size = read_size(values);
    RenderOptions options{.width = size.x, .height = size.y, .viewport = read_viewport(values)};
    if (const auto index = values.choice<int>("samples")) options.samples = std::max(4 * *index, 1);
    if (const auto text = values.text("background")) {
        options.background = background_color(*text).value_or(options.background);
        options.environment_background = *text == "environment";
        const bool may_be_file = !text->starts_with('#') && text->find_first_of("./") != std::string::npos;
        if (!background_color(*text) && !options.environment_background && !may_be_file) values.reject("background");
    }
    if (const auto from = values.vector("light")) {
        if (unit_or_zero(*from) == glm::dvec3(0)) values.reject("light", "a direction that is not zero");
        options.lights = {{.from = *from}};
    }
    if (values.choice<int>("shader")) options.shader = to_lower(values.text("shader").value_or("")).c_str();
    options.ambient = values.number_between("ambient", 0, unbounded);
    options.cull = values.choice<Cull>("cull").value_or(options.cull);
    options.filter = values.choice<Filter>("filter").value_or(options.filter);
    options.tone_map = values.choice<ToneMap>("tone-map").value_or(options.tone_map);

    const auto read_float = [&](const char* name, double least, double most, float& value) {
        value = static_cast<float>(values.number_between(name, least, most).value_or(value));
    };
    read_float("point-size", 1, 64, options.point_size);
    read_float("environment-rotation", -1e6, 1e6, options.environment_rotation);
    read_float("environment-intensity", 0, 1e6, options.environment_intensity);
    read_float("exposure", -30, 30, options.exposure);

    options.shadows = values.is_on("shadows");
    options.quick_shadows = values.is_on("quick-shadows");
    options.trace = values.is_on("trace");
    options.refine = values.whole_number("refine", 1, Refinement::most).value_or(options.refine);
    options.z_up = values.choice<bool>("environment-up").value_or(false);
    options.ao = values.is_on("ao");
    options.ground = values.is_on("ground");
    options.edges = values.is_on("edges");
    options.detailed_stats = values.is_on("stats");
    options.color = !values.is_on("no-color");
    options.float_color = read_image_options(values).bit_depth == 16;
    options.depth = values.text("depth").has_value();
    options.normals = values.text("normals").has_value();
    options.object_ids = values.text("object-ids").has_value();
    options.triangle_ids = values.text("triangle-ids").has_value();
    options.barycentrics = values.text("barycentrics").has_value();
    return options;
}

/// Null unless the background is a picture.
std::shared_ptr<const Photo> background_photo(const SettingValues& values) {
    const std::optional<std::string> name = values.text("background");
    if (!name || background_color(*name) || *name == "environment") return nullptr;
    static constinit RecentFiles<Photo> photos;
    return photos.get(*name, read_photo);
}

bool has_pose(const Settings& settings) {
    return std::ranges::any_of(std::array{"eye", "target", "camera-to-world", "extrinsics", "up"},
                               [&](const char* name) { return settings.contains(name); }) ||
           read_settings(settings).choice<bool>("environment-up").value_or(false);
}

/// Whether the settings already take a note's advice, or make it pointless.
bool answers(const Settings& settings, const Warning& note) {
    if (note.kind == "z-up" || note.kind == "y-down") return has_pose(settings);
    if (note.kind == "far-points" || note.kind == "shadow-plane")
        return has_pose(settings) || settings.contains("fill") || settings.contains("camera");
    if (note.kind == "bright-light") return settings.contains("exposure") || settings.contains("light");
    // So many files are Blender's that only `info` brings this up.
    return note.kind == "linear-colors";
}

/// What the command does to a model that it has loaded.
void arrange(Scene& scene, const fs::path& path, const Settings& settings) {
    for (Instance& instance : is_stood_up(scene, settings) ? std::span(scene.instances) : std::span<Instance>())
        instance.model_to_world = multiply(upright(UpAxis::z), instance.model_to_world);
    std::erase_if(scene.source.notes, [&](const Warning& note) { return answers(settings, note); });
    naming(path.string(), [&] { pose_scene(scene, merge_settings(scene.source.settings, settings)); });
}

}  // namespace

bool detail::is_stood_up(const Scene& scene, const Settings& settings) {
    return usually_has_z_up(scene.source.format) && !has_pose(settings) && !settings.contains("up-axis");
}

SettingValues detail::read_settings(const Settings& settings) {
    const SettingValues values(settings, render_settings());
    for (auto a = settings.begin(); a != settings.end(); ++a) {
        for (auto b = std::next(a); b != settings.end(); ++b) {
            if (const auto chosen = conflict(a->first, b->first))
                fail("--{} and --{} contradict each other: both choose the {}", a->first, b->first, *chosen);
        }
    }
    return values;
}

glm::ivec2 detail::read_size(const SettingValues& values) {
    std::string text = to_lower(values.text("size").value_or("1280x720"));
    std::ranges::replace(text, ',', 'x');
    const std::vector<std::string_view> parts = split(text, 'x');
    const glm::dvec2 size(parse_number(parts.front()).value_or(0), parse_number(parts.back()).value_or(0));
    if (parts.size() > 2 || size != glm::floor(size) || size.x < 1 || size.y < 1)
        values.reject("size", "WxH, each 1 or more, as in 800x600");
    if (std::max(size.x, size.y) > limits::image_side)
        fail("--size {} is past the limit of {} pixels a side", printable(text), limits::image_side);
    return size;
}

std::optional<Viewport> detail::read_viewport(const SettingValues& values) {
    std::optional<Viewport> viewport;
    if (const auto v = values.numbers("viewport", 4)) viewport = {(*v)[0], (*v)[1], (*v)[2], (*v)[3]};
    if (const auto v = values.numbers("viewport-ndc", 4))
        viewport = Viewport::from_ndc({(*v)[0], (*v)[1]}, (*v)[2], (*v)[3], read_size(values));
    if (viewport) ViewportTransform{*viewport};  // throws if it is unusable
    return viewport;
}

ImageOptions detail::read_image_options(const SettingValues& values) {
    return {values.whole_number("quality", 1, 100).value_or(ImageOptions().quality),
            values.choice<bool>("bit-depth").value_or(false) ? 16 : 8};
}

std::size_t detail::chosen_animation(const Scene& scene, const SettingValues& values) {
    std::vector<std::string> names(scene.animations.size());
    std::ranges::transform(scene.animations, names.begin(), &Animation::name);
    return choose_by_name(names, values.text("animation").value_or("0"), "animation");
}

void check_settings(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read_settings(settings);
    make_load_options(settings);
    read_render_options(values);
    check_camera_settings(values);
    values.whole_number("turntable", 1, limits::frames);
    values.number_between("fps", 1e-3, 1000);
    values.number_between("depth-scale", 1e-12, 1e12);
    values.number("time");
    values.flag("quiet");
    values.flag("each-variant");
    values.choice<bool>("turn");
    for (const char* name : {"environment", "animation", "camera", "focus"}) values.text(name);
}

Settings merge_settings(Settings base, const Settings& overrides) {
    for (const auto& setting : overrides)
        std::erase_if(base, [&](const auto& other) { return conflict(setting.first, other.first).has_value(); });
    for (const auto& [name, value] : overrides) base[name] = value;
    return base;
}

LoadOptions make_load_options(const Settings& settings) {
    const SettingValues values = read_settings(settings);
    LoadOptions options{.up_axis = values.choice<UpAxis>("up-axis"),
                        .texture = values.text("texture").value_or(""),
                        .strict = values.flag("strict"),
                        .asset_root = values.text("asset-root").value_or(""),
                        .threads = make_renderer_options(settings).threads,
                        .alpha = values.choice<AlphaMode>("alpha"),
                        .material_colors = values.choice<ColorSpace>("material-colors"),
                        .double_sided = values.flag("double-sided"),
                        .coplanar = values.choice<Coplanar>("coplanar"),
                        .scene = values.text("scene").value_or(""),
                        .variant = values.text("variant").value_or(""),
                        .defer_textures = values.is_on("no-color")};
    options.plate = values.whole_number("plate", 1, 1000000);
    options.entry = values.text("entry").value_or("");
    options.materials = values.lines("material");
    options.hide = values.lines("hide");
    options.only = values.lines("only");
    for (const std::string& rule : options.materials) MaterialRule{rule};  // throws if it is unusable
    if (const auto is_off = values.choice<bool>("vertex-colors")) options.vertex_colors = !*is_off;
    if (const auto is_off = values.choice<bool>("file-lights")) options.file_lights = !*is_off;
    return options;
}

RendererOptions make_renderer_options(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read_settings(settings);
    return {values.whole_number("threads", 0, 4096).value_or(0), values.choice<Simd>("simd").value_or(Simd::automatic)};
}

RenderOptions make_render_options(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read_settings(settings);
    RenderOptions options = read_render_options(values);
    if (!options.color) return options;
    if (const auto name = values.text("environment")) {
        static constinit RecentFiles<Environment> environments;
        options.environment = *name == "none"     ? Environment()
                              : *name == "studio" ? Environment::studio()
                              : *name == "tent"   ? Environment::tent()
                              : *name == "white"  ? Environment::white()
                                                  : *environments.get(*name, load_environment);
    }
    if (const std::shared_ptr<const Photo> photo = background_photo(values))
        options.background_image = {photo, &photo->image};
    return options;
}

std::vector<Warning> detail::notes_on(const Settings& settings) {
    const SettingValues values = read_settings(settings);
    const std::shared_ptr<const Photo> photo = values.is_on("no-color") ? nullptr : background_photo(values);
    if (!photo || photo->is_srgb) return {};
    return {{"color-profile", "its colour profile is not sRGB, but it is shown as sRGB; convert it for true colours",
             values.text("background").value_or("")}};
}

Scene load_scene_with(const fs::path& path, const Settings& settings) {
    check_settings(settings);
    Scene scene = load_scene(path, make_load_options(settings));
    arrange(scene, path, settings);
    return scene;
}

Scene detail::load_memory_with(std::string_view bytes, const FileReader& read_file, const Settings& settings) {
    check_settings(settings);
    Scene scene = load_scene_from_memory(bytes, read_file, make_load_options(settings));
    arrange(scene, "<memory>", settings);
    return scene;
}

std::vector<Scene> detail::load_variants_with(const fs::path& path, const Settings& settings,
                                              bool notes_unknown_names) {
    check_settings(settings);
    std::vector<Scene> scenes = load_for_job(path, make_load_options(settings),
                                             {read_settings(settings).is_on("each-variant"), notes_unknown_names});
    for (Scene& scene : scenes) arrange(scene, path, settings);
    return scenes;
}

void pose_scene(Scene& scene, const Settings& settings) {
    const SettingValues values = read_settings(settings);
    // A model that does not move is the same at any time.
    if (values.has("animation") || (values.has("time") && !scene.animations.empty()))
        scene.pose(chosen_animation(scene, values), values.number("time").value_or(0));
}

}  // namespace rastile
