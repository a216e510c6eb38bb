#include "rastile/settings.hpp"

#include <algorithm>
#include <cstring>

#include "job/setting_values.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "base/fail.hpp"
#include "base/portable_math.hpp"

namespace rastile {

using namespace detail;

namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

// Choices are listed in the order of their enums.
constexpr auto all_settings = std::to_array<SettingInfo>({
    {"size", "Image", "WxH", "Image size (1280x720)"},
    {"samples", "Image", "1|4|8", "Samples a pixel (4)"},
    {"background", "Image", "'#rrggbb'|transparent", "Background ('#4a505a')"},
    {"eye", "Pose", "X,Y,Z", "Where the camera is"},
    {"target", "Pose", "X,Y,Z", "What it looks at (the scene's centre)"},
    {"up", "Pose", "X,Y,Z", "Which way is up (0,1,0)"},
    {"azimuth", "Pose", "DEGREES", "Around the framed scene: 0 is from +Z, 90 from +X (35)"},
    {"elevation", "Pose", "DEGREES", "Above the framed scene (22)"},
    {"camera-to-world", "Pose", "M0,...,M15", "The camera's x axis, y axis, z axis and position"},
    {"extrinsics", "Pose", "R0,...,T2", "OpenCV's [R|t], 12 numbers, row by row"},
    {"fov", "Lens", "DEGREES", "Vertical field of view (45, or fitted when framing)"},
    {"canvas", "Lens", "W,H", "Size of the image plane at distance 1"},
    {"focal-length", "Lens", "MM", "Focal length, for --sensor"},
    {"sensor", "Lens", "W,H", "Sensor size in mm (36,24)"},
    {"ortho", "Lens", "HEIGHT", "Parallel projection, this many scene units high"},
    {"intrinsics", "Lens", "FX,FY,CX,CY", "OpenCV's pinhole camera, in pixels"},
    {"near", "Lens", "DISTANCE", "Near plane (fitted)"},
    {"far", "Lens", "DISTANCE", "Far plane (fitted)"},
    {"viewport", "Viewport", "X,Y,W,H", "Viewport in pixels; may hang off the image"},
    {"viewport-ndc", "Viewport", "CX,CY,SIZE,ASPECT", "Viewport where the image spans -1..1 in x"},
    {"up-axis", "Model", "y|z", "The model's up axis (y)"},
    {"texture", "Model", "FILE", "Colour texture for the whole model"},
    {"cull", "Model", "none|back|front", "Faces to leave out (none)"},
    {"strict", "Model", "", "Make warnings errors"},
    {"asset-root", "Model", "DIR", "Read referenced files only inside DIR"},
    {"shader", "Look", "pbr|phong|unlit|flat|normals|uv|wireframe", "Shader (pbr)"},
    {"light", "Look", "X,Y,Z", "One white light from this direction (studio lights)"},
    {"ambient", "Look", "A", "Ambient light (0.3 for pbr, else 0.15)"},
    {"shadows", "Look", "", "Cast shadows"},
    {"ao", "Look", "", "Ambient occlusion"},
    {"ground", "Look", "", "A floor that shows only the shadow"},
    {"edges", "Look", "", "Draw the polygons' edges"},
    {"filter", "Look", "nearest|bilinear|trilinear|anisotropic", "Texture filter (trilinear)"},
    {"depth", "Data", "FILE", "Distance along the view axis, as .npy or .png"},
    {"normals", "Data", "FILE", "World-space normals, as .npy or .png"},
    {"object-ids", "Data", "FILE", "Object IDs, as .npy or .png"},
    {"triangle-ids", "Data", "FILE", "Triangle IDs, as .npy or .png"},
    {"turntable", "Frames", "N", "N frames around the scene; put {frame} in output names"},
    {"threads", "Machine", "N", "Threads (every core)"},
    {"simd", "Machine", "auto|avx512|avx2|sse4|neon|scalar", "Instruction set (auto)"},
    {"stats", "Machine", "", "Print each stage's time and counts"},
    {"quiet", "Machine", "", "Print no warnings or progress"},
});

constexpr auto comparison_settings = std::to_array<SettingInfo>({
    {"tolerance", "Comparison", "LEVELS", "Difference allowed in each channel: levels of 255, or a number for .npy"},
    {"max-pixels", "Comparison", "N|P%", "Pixels that may differ by more (0)"},
    {"min-psnr", "Comparison", "DB", "Least peak signal-to-noise ratio"},
    {"min-ssim", "Comparison", "S", "Least structural similarity, up to 1"},
    {"ignore-antialiasing", "Comparison", "", "Ignore changes in how edges are smoothed"},
    {"mask", "Comparison", "FILE", "Ignore the pixels that are white in this image"},
});

/// Settings that choose the same thing in different ways contradict each other.
struct Way {
    std::string_view name, chooses;
    int way;
};
constexpr auto ways = std::to_array<Way>({
    {"eye", "pose", 0},
    {"target", "pose", 0},
    {"up", "pose", 0},
    {"azimuth", "pose", 1},
    {"elevation", "pose", 1},
    {"camera-to-world", "pose", 2},
    {"extrinsics", "pose", 3},
    {"fov", "lens", 0},
    {"canvas", "lens", 1},
    {"focal-length", "lens", 2},
    {"sensor", "lens", 2},
    {"ortho", "lens", 3},
    {"intrinsics", "lens", 4},
    {"viewport", "viewport", 0},
    {"viewport-ndc", "viewport", 1},
});

/// What both choose, if they contradict each other.
std::optional<std::string_view> conflict(std::string_view a, std::string_view b) {
    const auto *first = std::ranges::find(ways, a, &Way::name), *second = std::ranges::find(ways, b, &Way::name);
    if (first == ways.end() || second == ways.end() || first->chooses != second->chooses || first->way == second->way)
        return std::nullopt;
    if ((a == "up" || b == "up") && first->way + second->way == 1) return std::nullopt;  // it suits angles too
    return first->chooses;
}

SettingValues read(const Settings& settings) {
    const SettingValues values(settings, all_settings);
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

std::span<const SettingInfo> render_settings() { return all_settings; }
std::span<const SettingInfo> detail::comparison_setting_list() { return comparison_settings; }

void check_settings(const Settings& settings) {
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
    return {values.choice<UpAxis>("up-axis"), values.text("texture").value_or(""), values.flag("strict"),
            values.text("asset-root").value_or(""), make_renderer_options(settings).threads};
}

RendererOptions make_renderer_options(const Settings& settings) {
    const SettingValues values = read(settings);
    return {values.whole_number("threads", 0, 4096).value_or(0), values.choice<Simd>("simd").value_or(Simd::automatic)};
}

RenderOptions make_render_options(const Settings& settings) {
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
    const SettingValues values = read(settings);
    if (values.has("sensor") && !values.has("focal-length")) fail("--sensor needs --focal-length");
    const glm::dvec2 size = read_size(values);
    const Viewport viewport = read_viewport(values).value_or(Viewport{0, 0, size.x, size.y});
    const Bounds bounds = scene.bounds().value_or(Bounds{});
    CameraRig rig{.camera = {},
                  .pivot = values.vector("target").value_or((bounds.min + bounds.max) / 2.0),
                  .axis = values.vector("up").value_or(glm::dvec3(0, 1, 0))};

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
