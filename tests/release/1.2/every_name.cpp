// A user's program that uses every public name that release 1.2 added. Never edit it.
// It runs in a folder that holds that release's assets. Structs are filled in order, so that their order is held too.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <rastile/rastile.hpp>

using namespace rastile;
namespace fs = std::filesystem;

namespace {

const std::vector<glm::vec3> corners{{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}};
const std::vector<glm::uvec3> one_triangle{{0, 1, 2}};
const Mesh triangle({.positions = corners, .triangles = one_triangle});

}  // namespace

TEST_CASE("lenses, lights and loading") {
    static_assert(limits::archive_bytes >= 2'000'000'000);
    CHECK(FieldOfView{30, 2}.least_aspect == 2);
    CHECK(Orthographic{4, 2}.least_aspect == 2);
    CHECK(Light{{}, {}, {}, {}, 30, 0, {}, 1, {}, true}.fades_like_gltf);
    const LoadOptions options{{}, {}, {}, {}, 1, {}, {}, {}, {}, {}, "", "", false, false};
    CHECK(options.file_lights == false);
    CHECK(load_scene("assets/gyroscope.glb", options).lights.empty());
}

TEST_CASE("meshes that change, and triangle IDs that run on") {
    const std::vector<glm::dvec3> larger{{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}};
    CHECK(triangle.with_positions(larger).positions() == larger);
    CHECK(triangle.with_positions(larger).with_positions(corners).positions() == triangle.positions());
    const Scene scene{{Instance{triangle, glm::dmat4(1), {}, {}, true, 40}}};
    CHECK(scene.instances[0].first_triangle_id == 40);
    const Frame frame = Renderer().render(scene, Camera::look_at({0, 0, 5}, {0, 0, 0}),
                                          {.width = 9, .height = 9, .triangle_ids = true});
    CHECK(frame.triangle_ids.values[40] == 40);
}

TEST_CASE("rays and quick shadows") {
    const Scene scene = load_scene("assets/gyroscope.glb");
    const auto draw = [&](const RenderOptions& options) {
        return Renderer().render(scene, Camera::framing(scene), options).color.pixels;
    };
    const auto plain = draw({.width = 32, .height = 32});
    CHECK(draw({.width = 32, .height = 32, .background_image = nullptr, .trace = true}) != plain);
    CHECK(draw({.width = 32, .height = 32, .trace = false, .environment_axes = {0, 1, 0, -1, 0, 0, 0, 0, 1}}) != plain);
    CHECK(draw({.width = 32, .height = 32, .environment_axes = glm::dmat3(1), .quick_shadows = true}) != plain);
}

TEST_CASE("jobs and batches") {
    const Job job{"assets/cube.obj", "{frame}.{view}.png", {{"size", "8"}, {"views", "front,top"}}, {}, "{frame}"};
    CHECK(job.stem == "{frame}");
    const JobResult result = run_job(job);
    CHECK(result.outputs == std::vector<fs::path>{"{frame}.front.png", "{frame}.top.png"});
    CHECK(result.camera_settings.at(1).contains("camera-to-world"));

    fs::create_directories("library/shelf");
    fs::copy("assets/cube.obj", "library/shelf");
    const BatchPlan plan = plan_batch({"library/shelf/cube.obj"}, "rooted", {{"size", "8"}}, "png", "library");
    CHECK((plan.notes.empty() && plan.jobs.at(0).output == "rooted/shelf/cube.png"));
    Manifest manifest("", "rooted", Resume::Skip::nothing);
    manifest.expect(plan.jobs);
    manifest.add(run_batch_job(plan.jobs[0], Resume{}).json);
    fs::remove("library/shelf/cube.obj");
    CHECK(manifest.prune().size() == 1);
    manifest.finish();
    CHECK_FALSE(fs::exists("rooted/shelf/cube.png"));
}
