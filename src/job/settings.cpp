#include "rastile/settings.hpp"

#include <algorithm>
#include <cstring>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "files/text.hpp"
#include "job/flags.hpp"
#include "job/setting_values.hpp"
#include "rastile/limits.hpp"
#include "rastile/pipeline/pipeline.hpp"

namespace rastile {

using namespace detail;

namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

SettingValues read(const Settings& settings) {
    const SettingValues values(settings, render_settings());
    for (const auto& [a, value] : settings) {
        for (const auto& [b, other] : settings) {
            if (const auto chosen = conflict(a, b))
                fail("--{} and --{} contradict each other: both choose the {}", a, b, *chosen);
        }
    }
    return values;
}

glm::ivec2 read_size(const SettingValues& values) {
    std::string text = to_lower(values.text("size").value_or("1280x720"));
    std::ranges::replace(text, ',', 'x');
    const std::vector<std::string_view> parts = split(text, 'x');
    const glm::dvec2 size(parse_number(parts.front()).value_or(0), parse_number(parts.back()).value_or(0));
    if (parts.size() != 2 || size != glm::floor(size) || size.x < 1 || size.y < 1)
        values.reject("size", "WxH, each 1 or more, as in 800x600");
    if (std::max(size.x, size.y) > limits::image_side)
        fail("--size {} is past the limit of {} pixels a side", printable(text), limits::image_side);
    return size;
}

std::optional<Viewport> read_viewport(const SettingValues& values) {
    std::optional<Viewport> viewport;
    if (const auto v = values.numbers("viewport", 4)) viewport = {(*v)[0], (*v)[1], (*v)[2], (*v)[3]};
    if (const auto v = values.numbers("viewport-ndc", 4))
        viewport = Viewport::from_ndc({(*v)[0], (*v)[1]}, (*v)[2], (*v)[3], read_size(values));
    if (viewport) ViewportTransform{*viewport};  // throws if it is unusable
    return viewport;
}

std::optional<Lens> read_lens(const SettingValues& values) {
    const auto positive = [&](const std::string& name, const std::vector<double>& numbers) {
        if (std::ranges::min(numbers) <= 0)
            values.reject(name, numbers.size() > 1 ? "positive numbers" : "a positive number");
        return numbers;
    };
    if (const auto degrees = values.number("fov")) {
        if (*degrees <= 0 || *degrees >= 180) values.reject("fov", "an angle between 0 and 180 degrees");
        return FieldOfView{*degrees};
    }
    if (const auto height = values.number("ortho")) return Orthographic{positive("ortho", {*height})[0]};
    if (const auto size = values.numbers("canvas", 2)) return Canvas{positive("canvas", *size)[0], (*size)[1]};
    if (const auto k = values.numbers("intrinsics", 4)) return Intrinsics{(*k)[0], (*k)[1], (*k)[2], (*k)[3]};
    const std::vector<double> sensor =
        positive("sensor", values.numbers("sensor", 2).value_or(std::vector<double>{36, 24}));
    if (const auto focal = values.number("focal-length"))
        return Canvas{sensor[0] / positive("focal-length", {*focal})[0], sensor[1] / *focal};
    return std::nullopt;
}

/// A pose that is given as a matrix.
std::optional<Camera> read_matrix_pose(const SettingValues& values) {
    if (const auto numbers = values.numbers("camera-to-world", 16)) {
        Camera camera;
        for (int i = 0; i < 16; ++i) camera.camera_to_world[i / 4][i % 4] = (*numbers)[i];
        CameraTransform{camera.camera_to_world};  // throws if it is unusable
        return camera;
    }
    const auto rows = values.numbers("extrinsics", 12);
    if (!rows) return std::nullopt;
    glm::dmat4 pose(1);
    for (int i = 0; i < 12; ++i) pose[i % 4][i / 4] = (*rows)[i];
    return Camera::from_extrinsics(glm::dmat3(pose), pose[3]);
}

}  // namespace

void check_settings(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read(settings);
    make_load_options(settings), make_renderer_options(settings), make_render_options(settings);
    read_lens(values), read_matrix_pose(values);
    for (const char* name : {"eye", "target", "up"}) values.vector(name);
    for (const char* name : {"azimuth", "elevation"}) values.number(name);
    const double near_plane = values.number("near").value_or(-unbounded),
                 far_plane = values.number("far").value_or(unbounded);
    if (near_plane >= far_plane) fail("the near plane ({}) must come before the far plane ({})", near_plane, far_plane);
    values.whole_number("turntable", 1, limits::frames), values.flag("quiet");
}

Settings merge_settings(Settings base, const Settings& overrides) {
    for (const auto& setting : overrides)
        std::erase_if(base, [&](const auto& other) { return conflict(setting.first, other.first).has_value(); });
    for (const auto& [name, value] : overrides) base[name] = value;
    return base;
}

LoadOptions make_load_options(const Settings& settings) {
    const SettingValues values = read(settings);
    LoadOptions options{.up_axis = values.choice<UpAxis>("up-axis"),
                        .texture = values.text("texture").value_or(""),
                        .strict = values.flag("strict"),
                        .asset_root = values.text("asset-root").value_or(""),
                        .threads = make_renderer_options(settings).threads,
                        .alpha = values.choice<AlphaMode>("alpha"),
                        .material_colors = values.choice<ColorSpace>("material-colors"),
                        .coplanar = values.choice<Coplanar>("coplanar")};
    if (const auto is_off = values.choice<bool>("vertex-colors")) options.vertex_colors = !*is_off;
    return options;
}

RendererOptions make_renderer_options(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read(settings);
    return {values.whole_number("threads", 0, 4096).value_or(0), values.choice<Simd>("simd").value_or(Simd::automatic)};
}

RenderOptions make_render_options(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read(settings);
    const glm::ivec2 size = read_size(values);
    RenderOptions options{.width = size.x, .height = size.y, .viewport = read_viewport(values)};
    if (const auto index = values.choice<int>("samples")) options.samples = std::max(4 * *index, 1);
    if (const auto text = values.text("background")) {
        const auto color = *text == "transparent" ? glm::u8vec4(0) : parse_color(*text);
        if (!color) values.reject("background");
        options.background = *color;
    }
    if (const auto from = values.vector("light")) {
        if (unit_or_zero(*from) == glm::dvec3(0)) values.reject("light", "a direction that is not zero");
        options.lights = {{.from = *from}};
    }
    if (values.choice<int>("shader")) options.shader = to_lower(settings.at("shader")).c_str();
    options.ambient = values.number_between("ambient", 0, unbounded);
    options.cull = values.choice<Cull>("cull").value_or(options.cull);
    options.filter = values.choice<Filter>("filter").value_or(options.filter);
    const auto is_on = [&](const char* name) { return values.flag(name).value_or(false); };
    options.shadows = is_on("shadows"), options.ao = is_on("ao"), options.ground = is_on("ground"),
    options.edges = is_on("edges");
    options.detailed_stats = is_on("stats");
    const auto is_named = [&](const char* name) { return values.text(name).has_value(); };
    options.depth = is_named("depth"), options.normals = is_named("normals");
    options.object_ids = is_named("object-ids"), options.triangle_ids = is_named("triangle-ids");
    return options;
}

CameraRig make_camera(const Scene& scene, const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read(settings);
    if (values.has("sensor") && !values.has("focal-length")) fail("--sensor needs --focal-length");
    const glm::dvec2 size = read_size(values);
    const Viewport viewport = read_viewport(values).value_or(Viewport{0, 0, size.x, size.y});
    const Bounds bounds = scene.bounds().value_or(Bounds{});
    CameraRig rig{.camera = {},
                  .pivot = values.vector("target").value_or((bounds.min + bounds.max) / 2.0),
                  .axis = values.vector("up").value_or(glm::dvec3(0, 1, 0))};

    if (unit_or_zero(rig.axis) == glm::dvec3(0)) fail("the up direction must not be zero");
    FramingOptions framing{.lens = read_lens(values),
                           .viewport_size = {viewport.width, viewport.height},
                           .turntable = values.has("turntable"),
                           .up = rig.axis};
    framing.azimuth = values.number("azimuth").value_or(framing.azimuth);
    framing.elevation = values.number("elevation").value_or(framing.elevation);
    if (const auto posed = read_matrix_pose(values)) {
        rig.camera = *posed;
    } else if (values.has("eye") || values.has("target")) {
        // With no eye, the camera stands where it would frame the scene.
        framing.lens = framing.lens.value_or(Lens{});
        const auto eye = values.vector("eye");
        rig.camera = Camera::look_at(eye ? *eye : glm::dvec3(Camera::framing(scene, framing).camera_to_world[3]),
                                     rig.pivot, rig.axis);
    } else {
        rig.camera = Camera::framing(scene, framing);
    }
    if (framing.lens) rig.camera.lens = *framing.lens;
    rig.camera.near_plane = values.number("near");
    rig.camera.far_plane = values.number("far");
    Pipeline{rig.camera, viewport};  // throws if the planes or the lens are unusable
    return rig;
}

}  // namespace rastile
