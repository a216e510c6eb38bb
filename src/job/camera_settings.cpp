#include <algorithm>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/standard_floats.hpp"
#include "files/names.hpp"
#include "job/focus.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "scene/subject.hpp"
#include "surface/upright.hpp"

namespace rastile {

using namespace detail;

namespace {

/// Leaves room around a model for its soft shadow.
constexpr double fill_on_ground = 0.76;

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

std::array<double, 8> read_distortion(const SettingValues& values) {
    const std::vector<double> numbers = values.list("distortion");
    if (!numbers.empty() && numbers.size() != 4 && numbers.size() != 5 && numbers.size() != 8)
        values.reject("distortion", "4, 5 or 8 numbers, as K1,K2,P1,P2[,K3[,K4,K5,K6]]");
    std::array<double, 8> coefficients{};
    std::ranges::copy(numbers, coefficients.begin());
    return coefficients;
}

std::optional<double> read_fill(const SettingValues& values) {
    const std::optional<double> fill = values.number("fill");
    if (fill && !(*fill > 0 && *fill <= 1)) values.reject("fill", "a share above 0, up to 1");
    return fill;
}

std::optional<double> read_zoom(const SettingValues& values) { return values.number_between("zoom", 1e-3, 1e6); }

/// What the camera frames in place of all of `scene`, if anything.
std::optional<Scene> chosen_subject(const Scene& scene, const SettingValues& values, bool has_given_camera) {
    if (const std::optional<std::string> name = values.text("focus")) return focused(scene, *name);
    return values.has("fill") && !has_given_camera ? subject_of(scene) : std::nullopt;
}

std::optional<Camera> read_file_camera(const Scene& scene, const SettingValues& values) {
    const std::optional<std::string> wanted = values.text("camera");
    if (!wanted) return std::nullopt;
    std::vector<std::string> names(scene.cameras.size());
    std::ranges::transform(scene.cameras, names.begin(), &NamedCamera::name);
    return scene.cameras[choose_by_name(names, *wanted, "camera")].camera;
}

/// The azimuth from which a model's front is seen. An avatar of VRM 0.x faces −Z, unlike all other glTF.
double front_of(const Scene& scene) { return std::ranges::count(scene.source.extensions, "VRM") > 0 ? 180 : 0; }

/// The scene in many of its poses at once, so that one framing holds them all.
Scene swept_by_animation(const Scene& scene, std::size_t animation) {
    constexpr std::size_t most_poses = 48, least_poses = 4, most_vertices = 4'000'000;
    std::size_t vertices = 1;
    for (const Instance& instance : scene.instances) vertices += instance.mesh.vertex_count() + 16;
    const std::size_t poses = std::clamp(most_vertices / vertices, least_poses, most_poses);
    Scene posed = scene, swept;
    for (std::size_t pose = 0; pose <= poses; ++pose) {
        posed.pose(animation,
                   scene.animations[animation].seconds * static_cast<double>(pose) / static_cast<double>(poses));
        swept.instances.insert(swept.instances.end(), posed.instances.begin(), posed.instances.end());
    }
    return swept;
}

/// Sets the rig's pivot and camera from the settings that are not a matrix.
void aim(const Scene& scene, const SettingValues& values, FramingOptions& framing, CameraRig& rig) {
    if (!values.has("eye") && !values.has("target")) {
        rig.camera = Camera::framing(scene, framing);
        return;
    }
    // With no eye, the camera stands where it would frame the scene.
    framing.lens = framing.lens.value_or(Lens{});
    const auto eye = values.vector("eye");
    rig.camera = Camera::look_at(eye ? *eye : glm::dvec3(Camera::framing(scene, framing).camera_to_world[3]), rig.pivot,
                                 rig.axis);
}

/// Each view is centred, through one lens, from as far off as the one that needs the most room.
std::vector<CameraRig> frame_views(const Scene& scene, std::span<const NamedView> views, FramingOptions& framing,
                                   const CameraRig& common) {
    // A 100 mm lens: through a wider one, the end of a long model looks much larger than its side.
    constexpr double mild_perspective = 0.36;
    framing.lens = framing.lens.value_or(Canvas{mild_perspective, mild_perspective, Canvas::Fit::overscan});
    const auto distance_of = [&](const Camera& camera) {
        return glm::dot(glm::dvec3(camera.camera_to_world[3]) - common.pivot, glm::dvec3(camera.camera_to_world[2]));
    };
    std::vector<CameraRig> rigs(views.size(), common);
    double farthest = 0;
    for (std::size_t i = 0; i < views.size(); ++i) {
        std::tie(framing.azimuth, framing.elevation) = std::tie(views[i].azimuth, views[i].elevation);
        farthest = std::max(farthest, distance_of(rigs[i].camera = Camera::framing(scene, framing)));
    }
    for (CameraRig& rig : rigs)
        rig.camera.camera_to_world[3] += rig.camera.camera_to_world[2] * (farthest - distance_of(rig.camera));
    return rigs;
}

}  // namespace

void detail::check_camera_settings(const SettingValues& values) {
    read_lens(values);
    read_matrix_pose(values);
    read_distortion(values);
    read_views(values);
    read_fill(values);
    read_zoom(values);
    for (const char* name : {"eye", "target", "up"}) values.vector(name);
    for (const char* name : {"azimuth", "elevation"}) values.number(name);
    const std::optional<double> near_plane = values.number("near"), far_plane = values.number("far");
    if (near_plane && far_plane && *near_plane >= *far_plane)
        fail("the near plane ({}) must come before the far plane ({})", *near_plane, *far_plane);
}

std::vector<CameraRig> detail::make_cameras(const Scene& scene, const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values = read_settings(settings);
    if (values.has("sensor") && !values.has("focal-length")) fail("--sensor needs --focal-length");
    if (values.has("distortion") && !values.has("intrinsics")) fail("--distortion needs --intrinsics");
    const glm::dvec2 size = read_size(values);
    const Viewport viewport = read_viewport(values).value_or(Viewport{0, 0, size.x, size.y});
    const std::optional<Camera> given =
        values.has("camera") ? read_file_camera(scene, values) : read_matrix_pose(values);
    const bool plays = (values.has("fps") || values.is_on("frame-animation")) && !scene.animations.empty() && !given;
    const Scene swept = plays ? swept_by_animation(scene, chosen_animation(scene, values)) : Scene();
    const std::optional<Scene> subject = chosen_subject(plays ? swept : scene, values, given.has_value());
    const Scene& framed = subject ? *subject : plays ? swept : scene;

    const Bounds bounds = values.has("target") ? Bounds{} : framed.bounds().value_or(Bounds{});
    CameraRig rig{
        .camera = given.value_or(Camera()),
        .pivot = values.vector("target").value_or((bounds.min + bounds.max) / 2.0),
        .axis = values.vector("up").value_or(Upright{values.choice<bool>("environment-up").value_or(false)}.up())};
    if (unit_or_zero(rig.axis) == glm::dvec3(0)) fail("the up direction must not be zero");
    FramingOptions framing{.lens = read_lens(values),
                           .viewport_size = {viewport.width, viewport.height},
                           .turntable = values.has("turntable"),
                           .up = rig.axis};
    framing.azimuth = values.number("azimuth").value_or(framing.azimuth + front_of(scene));
    framing.elevation = values.number("elevation").value_or(framing.elevation);
    const bool has_sky =
        values.is_on("trace") || values.text("environment").value_or(scene.environment ? "own" : "none") != "none";
    framing.fill = read_fill(values).value_or(values.is_on("ground") && has_sky ? fill_on_ground : framing.fill);
    const std::vector<NamedView> views = read_views(values, front_of(scene));
    if (!given && views.empty()) aim(framed, values, framing, rig);

    std::vector<CameraRig> rigs = views.empty() ? std::vector{rig} : frame_views(framed, views, framing, rig);
    for (CameraRig& each : rigs) {
        Camera& camera = each.camera;
        camera.lens = framing.lens.value_or(camera.lens);
        if (values.has("focus") && (given || values.has("eye")))
            camera = trained_on(framed, camera, given ? camera.camera_to_world[1] : glm::dvec4(rig.axis, 0),
                                framing.viewport_size, framing.fill);
        if (const double zoom = read_zoom(values).value_or(1); zoom != 1)
            camera.lens = magnified(camera.lens, framing.viewport_size, zoom);
        camera.distortion = read_distortion(values);
        if (values.has("near")) camera.near_plane = values.number("near");
        if (values.has("far")) camera.far_plane = values.number("far");
        Pipeline{camera, viewport};  // throws if the planes or the lens are unusable
    }
    return rigs;
}

CameraRig make_camera(const Scene& scene, const Settings& settings) { return make_cameras(scene, settings).front(); }

}  // namespace rastile
