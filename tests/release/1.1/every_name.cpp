// A user's program that uses every public name that release 1.1 added. Never edit it.
// It runs in a folder that holds that release's assets. Structs are filled in order, so that their order is held too.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <rastile/rastile.hpp>

#include <cmath>

using namespace rastile;
namespace fs = std::filesystem;

namespace {

const std::vector<glm::vec3> corners{{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}};
const std::vector<glm::uvec3> one_triangle{{0, 1, 2}};
const Camera front = Camera::look_at({0, 0, 5}, {0, 0, 0});

Scene triangle() { return {{{Mesh({.positions = corners, .triangles = one_triangle})}}}; }

}  // namespace

TEST_CASE("materials and meshes") {
    static_assert(limits::dataless_elements >= 1'000'000);
    const TextureMap map{{}, {1, 1}, {0, 0}, false, Wrap::clamp, Wrap::mirror, true, 1, 2, 90, Filter::nearest};
    CHECK((map.wrap_u == Wrap::clamp && map.wrap_v != Wrap::repeat && map.pixelated && map.filter == Filter::nearest));
    CHECK((map.uv_set == 1 && map.channel == 2 && map.rotation == 90));
    const Clearcoat coat{1, 2, 3, map, map, map};
    CHECK((coat.factor == 1 && coat.roughness == 2 && coat.normal_strength == 3));
    const Sheen sheen{{1, 0, 0}, 2, map, map};
    const Reflection reflection{1, {2, 0, 0}, map, map};
    CHECK((sheen.color.r == 1 && sheen.roughness == 2 && reflection.factor == 1 && reflection.color.r == 2));
    const Transmission glass{1, 2, {3, 0, 0}, 4, 5, map, map};
    CHECK((glass.factor == 1 && glass.thickness == 2 && glass.attenuation_color.r == 3));
    CHECK((glass.attenuation_distance == 4 && glass.dispersion == 5));
    const Iridescence film{1, 2, 3, 4, map, map};
    CHECK((film.factor == 1 && film.ior == 2 && film.least_thickness == 3 && film.thickness == 4));
    const Anisotropy brushed{1, 2, map};
    CHECK((brushed.factor == 1 && brushed.rotation == 2));
    const Material m{"m",   {},    {},   {},     8,   1,  {}, {},         1,
                     {},    {},    {},   {},     {},  {}, {}, {},         AlphaMode::blend,
                     0.25F, false, true, true,   map, 2,  3,  reflection, coat,
                     sheen, glass, film, brushed};
    CHECK((m.alpha_mode == AlphaMode::blend && m.alpha_cutoff == 0.25F && !m.double_sided && m.unlit));
    CHECK((m.specular_glossiness && m.occlusion_strength == 2 && m.ior == 3));
    CHECK((Material().alpha_mode == AlphaMode::cutout && AlphaMode::automatic != AlphaMode::opaque));
    for (const TextureMap& slot :
         {m.occlusion_map, m.reflection.map, m.reflection.color_map, m.clearcoat.map, m.clearcoat.roughness_map,
          m.clearcoat.normal_map, m.sheen.color_map, m.sheen.roughness_map, m.transmission.map,
          m.transmission.thickness_map, m.iridescence.map, m.iridescence.thickness_map, m.anisotropy.map})
        CHECK(slot.pixelated);

    const std::vector<float> alphas(3, 1);
    const std::vector<glm::vec4> tangents(3, {1, 0, 0, 1});
    const std::vector<glm::vec2> uvs(3);
    const MeshData d{corners,  one_triangle,    {},  {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, alphas,
                     tangents, {uvs, uvs, uvs}, true};
    CHECK((d.alphas.size() + d.tangents.size() + d.more_uvs[2].size() == 9 && d.lights_points));
    CHECK((Mesh(d).triangles() == one_triangle && Mesh(d).positions().at(2) == glm::dvec3(0, 1, 0)));
}

TEST_CASE("loading and scenes") {
    const LoadOptions o{{},  {}, {},  {}, 1, AlphaMode::opaque, ColorSpace::linear, false, true, Coplanar::all,
                        "0", "", true};
    CHECK((o.alpha == AlphaMode::opaque && o.material_colors == ColorSpace::linear && o.vertex_colors == false));
    CHECK((o.double_sided == true && o.coplanar != Coplanar::automatic && o.coplanar != Coplanar::off));
    CHECK((o.scene == "0" && o.variant.empty() && o.defer_textures));
    const Scene model = load_scene("assets/gyroscope.glb", o);
    CHECK((model.source.format == "glTF" && model.source.scenes.size() == 1 && model.environment));
    const SceneSource source{{}, {}, {}, {}, {}, {Warning()}, "OBJ", {"a"}, {"b"}, {"c"}};
    CHECK((source.notes.size() == 1 && source.scenes[0] + source.variants[0] + source.extensions[0] == "abc"));

    const Instance hidden{triangle().instances[0].mesh, glm::dmat4(1), 1, {}, false};
    const Light lamp{Light::Type::point, {}, {}, {}, 30, 0, {}, 1, 9};
    Scene scene{{hidden}, {lamp}, source, Environment::white(), {NamedCamera{"main", front}}, {Animation{"none", 2}}};
    CHECK((!scene.instances[0].visible && scene.lights[0].range == 9 && scene.animations[0].seconds == 2));
    CHECK((scene.cameras[0].name == "main" && scene.cameras[0].camera.camera_to_world[3].z == 5));
    scene.add(model, glm::dmat4(1), 7);
    CHECK((scene.instances.back().id == 7 && scene.animations.at(1).name == model.animations.at(0).name));
    scene.pose(1, 1.5);
    Scene posed = load_scene_with("assets/gyroscope.glb", {{"time", "1"}});
    pose_scene(posed, {{"time", "1.5"}});
    CHECK(posed.instances.back().model_to_world == scene.instances.back().model_to_world);
}

TEST_CASE("cameras, frames and files") {
    const FramingOptions framing{0, 0, {}, {8, 8}, false, {0, 1, 0}, 0.5};
    const Camera camera{front.camera_to_world, Intrinsics{20, 20, 8, 8}, {}, {}, {0.1}};
    CHECK((framing.fill == 0.5 && camera.distortion[0] == 0.1 && camera.distortion.size() == 8));
    const Environment grey(DataImage<float>{2, 1, 3, std::vector<float>(6, 0.5F)});
    CHECK((!Environment() && Environment::studio() && grey));
    const RenderOptions o{16,    16,
                          1,     {},
                          {},    Cull::none,
                          {},    {},
                          {},    Filter::nearest,
                          false, false,
                          false, false,
                          true,  false,
                          true,  false,
                          false, {},
                          true,  true,
                          3,     grey,
                          10,    2,
                          -1,    ToneMap::none,
                          true,  nullptr};
    CHECK((o.color && o.float_color && o.point_size == 3 && o.environment && o.environment_rotation == 10));
    CHECK((o.environment_intensity == 2 && o.exposure == -1 && o.tone_map != ToneMap::neutral));
    CHECK((o.environment_background && o.background_image == nullptr));
    const Frame frame = Renderer().render(triangle(), camera, o);
    CHECK((std::abs(frame.float_color.at(0, 0) - 0.5F) < 0.01F && frame.notes.empty()));

    const ImageOptions image{80, 16};
    CHECK((image.quality == 80 && image.bit_depth == 16));
    write_image("wide.png", frame, image);
    write_image("sky.exr", frame);
    write_depth_png("depth.png", frame.depth, 1000);
    CHECK((read_image("wide.png").width == 16 && load_environment("sky.exr") && fs::exists("depth.png")));

    using Status = GoldenResult::Status;
    CHECK(check_golden_data(frame.depth, "pinned/depth", {}, true).status == Status::updated);
    CHECK(check_golden_data(frame.depth, "pinned/depth").status == Status::passed);
    CHECK(check_golden_data(frame.object_ids, "pinned/ids", {}, true).ok());
    const CompareOptions ignoring{0, {}, {}, {}, {}, false, {}, {{0, 0, 16, 8}}};
    CHECK((ignoring.ignore.size() == 1 && compare(frame.color, frame.color, ignoring).compared_pixels == 128));
    const GoldenResult result{"a", Status::passed, "", {}, {}, {}, 0, Comparison(), "cp"};
    CHECK((result.comparison && result.approval == "cp" && SuiteOptions{{}, false, {}, {}, {}, "f"}.failures == "f"));
    CHECK(compare_folders("pinned", "pinned", {}, "diffs").size() == 2);
}

TEST_CASE("settings, jobs and batches") {
    check_settings({{"quality", "9"},
                    {"bit-depth", "16"},
                    {"camera", "0"},
                    {"distortion", "0,0,0,0"},
                    {"scene", "0"},
                    {"variant", "0"},
                    {"animation", "0"},
                    {"time", "1"},
                    {"alpha", "cutout"},
                    {"material-colors", "linear"},
                    {"vertex-colors", "off"},
                    {"coplanar", "all"},
                    {"double-sided", "true"},
                    {"point-size", "3"},
                    {"environment", "white"},
                    {"environment-rotation", "5"},
                    {"environment-intensity", "2"},
                    {"exposure", "1"},
                    {"tone-map", "none"},
                    {"depth-scale", "9"},
                    {"no-color", "true"},
                    {"background", "environment"}});
    check_settings({{"fps", "5"}});
    double share = 0;
    const Job job{"assets/cube.obj", "cube.jpg", {{"size", "8"}}, [&](double done) { return (share = done) >= 0; }};
    CHECK((job.progress && run_job(job).notes.empty() && share == 1));

    const BatchPlan plan = plan_batch({job.input}, "batch", job.settings, "jpg");
    CHECK((plan.jobs.at(0).output == "batch/cube.jpg" && plan.passed_over.empty()));
    for (const auto status : {BatchRecord::Status::ok, BatchRecord::Status::skipped}) {
        Manifest manifest("", "batch", Resume::Skip::unchanged);
        const Resume resume{Resume::Skip::unchanged, manifest.earlier(plan.jobs[0])};
        CHECK((resume.skip != Resume::Skip::nothing && resume.earlier.empty() == (status == BatchRecord::Status::ok)));
        const BatchRecord record = run_batch_job(plan.jobs[0], resume, nullptr);
        CHECK(record.status == status);
        manifest.add(record.json);
        manifest.finish();
        CHECK(Manifest("", "batch", Resume::Skip::existing).earlier(plan.jobs[0]) == record.json);
    }
    CHECK(failed_batch_job(job, "why").error == "why");
}
