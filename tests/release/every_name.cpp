// A user's program that uses every public name of release 1.0. Never edit it.
// It runs in a folder that holds that release's assets. Structs are filled in order, so that their order is held too.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#define RASTILE_GOLDEN_DIR std::filesystem::path("golden")
#include <rastile/doctest.hpp>
#include <rastile/rastile.hpp>

#include <cmath>

using namespace rastile;
namespace fs = std::filesystem;

namespace {

Scene red_triangle() {
    const std::vector<glm::vec3> positions{{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}};
    return {{{Mesh({.positions = positions, .triangles = triangles, .materials = {{"red", {1, 0, 0}}}})}}};
}

const Camera front = Camera::look_at({0, 0, 5}, {0, 0, 0}, {0, 1, 0});
const RenderOptions small{.width = 16, .height = 16, .shader = "unlit"};
const glm::u8vec4 red(255, 0, 0, 255);

}  // namespace

TEST_CASE("api, error, limits and simd") {
    CHECK(version().starts_with("1."));
    const Warning warning{"kind", "message", "file", 3, 2};
    CHECK(warning.text() == "file:3: message (2 times)");
    CHECK(warning.kind + warning.message + warning.file == "kindmessagefile");
    CHECK(warning.line + warning.count == 5);
    CHECK_THROWS_AS(throw Cancelled(), Error);
    CHECK_THROWS_AS(throw Error("x"), std::runtime_error);
    static_assert(limits::image_side >= 16384 && limits::viewport_side >= 1 << 20 && limits::scene_depth >= 128);
    static_assert(limits::mesh_primitives >= 500'000'000 && limits::polygon_corners >= 1'000'000);
    static_assert(limits::scene_primitives >= 2'000'000'000 && limits::instances >= 1'000'000 && limits::lights >= 64);
    static_assert(limits::frames >= 100'000 && limits::line_bytes >= 64 << 20 && limits::file_bytes >= 2'000'000'000);
    std::string names;
    for (const Simd simd : {Simd::automatic, Simd::avx512, Simd::avx2, Simd::sse4, Simd::neon, Simd::scalar})
        names += to_string(simd);
    CHECK(names == "autoavx512avx2sse4neonscalar");
    CHECK(supported_simd().back() == Simd::scalar);
}

TEST_CASE("image, texture, material, mesh and scene") {
    const PixelRect rect{1, 2, 3, 4};
    CHECK((rect == PixelRect{.x = 1, .y = 2, .width = 3, .height = 4} && !rect.empty()));
    Image image(2, 1);
    image.set(1, 0, red);
    const ImageView view = image.view();
    CHECK((image.at(1, 0) == red && image != Image() && view.pixels == image.pixels.data()));
    CHECK((view.width == image.width && view.height == image.height && view.stride == 8));
    const DataImage<float> data{1, 1, 2, {3, 4}};
    CHECK(
        (data.at(0, 0, 1) == 4 && data == DataImage<float>{.width = 1, .height = 1, .channels = 2, .values = {3, 4}}));

    CHECK((!Texture() && Texture(image) && Texture(image, ColorSpace::srgb)));
    const TextureMap map{Texture(image, ColorSpace::linear), {2, 2}, {0, 1}, true};
    CHECK((map.texture && map.scale.x == 2 && map.offset.y == 1 && map.clamp));
    const Material m{"m", {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, 8,   0.5F, 0.25F, 1,  2,
                     map, map,       map,       map,       map, map,  map,   map};
    CHECK((m.name == "m" && m.color.r + m.specular.g + m.emissive.b == 3 && m.shininess == 8 && m.opacity == 0.5F));
    CHECK((m.roughness == 0.25F && m.metallic == 1 && m.normal_strength == 2));
    for (const TextureMap& slot : {m.color_map, m.specular_map, m.emissive_map, m.shininess_map, m.roughness_map,
                                   m.metallic_map, m.opacity_map, m.normal_map})
        CHECK(slot.clamp);

    const std::vector<glm::dvec3> positions{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}};
    const std::vector<glm::vec3> vectors(3, {0, 0, 1});
    const std::vector<glm::vec2> uvs(3);
    const std::vector<glm::uvec3> triangles{{0, 1, 2}}, indices{{0, 1, no_index}};
    const std::vector<glm::uvec2> lines{{0, 1}};
    const std::vector<std::uint32_t> points{2}, materials{0, 0, 0};
    const std::vector<std::int32_t> groups{1}, ids{4, 5, 6};
    const std::vector<std::uint8_t> diagonals{0};
    const MeshData d{positions, triangles, lines,  points,    vectors,   uvs, vectors,
                     indices,   indices,   groups, diagonals, materials, ids, {m}};
    CHECK(d.positions.index() + d.triangles.size() + d.lines.size() + d.points.size() + d.materials.size() == 5);
    CHECK(d.normals.size() + d.uvs.size() + d.colors.size() + d.material_indices.size() + d.object_ids.size() == 15);
    CHECK(d.normal_indices.size() + d.uv_indices.size() + d.smoothing_groups.size() + d.diagonals.size() == 4);
    const Mesh mesh(d);
    CHECK((mesh.vertex_count() == 3 && mesh.triangle_count() + mesh.line_count() + mesh.point_count() == 3));

    const Instance instance{mesh, glm::dmat4(1), 7, mesh.materials()};
    CHECK((instance.mesh.vertex_count() == 3 && instance.model_to_world[0][0] == 1 && instance.id == 7));
    const Light light{Light::Type::spot, {0, 1, 0}, {0, 2, 0}, {0, 3, 0}, 20, 0.5, {1, 1, 1}, 4};
    CHECK((light.type != Light::Type::point && Light().type == Light::Type::directional));
    CHECK(light.from.y + light.position.y + light.target.y + light.angle + light.softness == 26.5);
    CHECK(light.color.r + light.intensity == 5);
    const Scene scene{{instance}, {light}, SceneSource{{"a"}, {"b"}, {Warning()}, Settings{{"ao", "true"}}, {}}};
    const Bounds bounds = scene.bounds().value_or(Bounds{{1, 1, 1}, {1, 1, 1}});
    CHECK((bounds.min.y == 0 && bounds.max.y == 2 && scene.instances[0].materials.size() == scene.lights.size()));
    CHECK((scene.source.files[0] == "a" && scene.source.textures[0] == "b" && scene.source.warnings.size() == 1));
    CHECK((scene.source.settings.contains("ao") && scene.source.comparison.empty()));
}

TEST_CASE("camera") {
    struct Height {
        double operator()(const FieldOfView& lens) const { return lens.degrees; }
        double operator()(const Canvas& lens) const { return lens.fit == Canvas::Fit::fill ? lens.width : lens.height; }
        double operator()(const Orthographic& lens) const { return lens.height; }
        double operator()(const Intrinsics& lens) const { return lens.fx + lens.fy + lens.cx + lens.cy; }
    };
    for (const Lens& lens : {Lens(FieldOfView{10}), Lens(Canvas{1, 10, Canvas::Fit::overscan}), Lens(Orthographic{10}),
                             Lens(Intrinsics{1, 2, 3, 4})})
        CHECK(std::visit(Height(), lens) == 10);
    const Camera camera{glm::dmat4(1), FieldOfView{}, 1, 2};
    CHECK((camera.near_plane == 1 && camera.far_plane == 2 && camera.lens.index() == 0));
    CHECK(Camera::from_extrinsics(glm::dmat3(1), {0, 0, 4}).camera_to_world[3].z == -4);
    CHECK(front.orbited({0, 0, 0}, {0, 1, 0}, 90).camera_to_world[3].x == 5);
    const FramingOptions framing{0, 1, Orthographic{}, {8, 8}, true, {0, 1, 0}};
    CHECK((framing.azimuth + framing.elevation + framing.viewport_size.x + framing.up.y == 10 && framing.turntable));
    CHECK((framing.lens && Camera::framing(red_triangle(), framing).camera_to_world[3].z > 0));
}

TEST_CASE("renderer, shader, load and write") {
    const RendererOptions machine{1, Simd::scalar};
    Renderer first(machine), renderer(std::move(first));
    CHECK((renderer.threads() == machine.threads && renderer.simd() == machine.simd));
    renderer = Renderer();
    const Shader shader = [](const Fragment& f) {
        const float sum = f.position.z + f.normal.z + f.view.z + f.uv.x + f.uv_dx.x + f.uv_dy.x + f.occlusion +
                          f.light_direction.x + f.light_color.r + f.sample(Texture(), f.uv).r;
        return sum > 0 && f.pixel.x >= 0 && f.material != nullptr && f.filter == Filter::nearest ? f.color
                                                                                                 : glm::vec3(0);
    };
    const auto hook = [](const Vertex& vertex) { return vertex.position + vertex.normal + vertex.uv.x; };
    const RenderOptions o{16,
                          16,
                          1,
                          {0, 0, 0, 255},
                          Viewport{0, 0, 16, 16},
                          Cull::back,
                          shader.with_vertex_hook(hook),
                          std::vector<Light>{{}},
                          0.5F,
                          Filter::nearest,
                          true,
                          true,
                          true,
                          false,
                          true,
                          true,
                          true,
                          true,
                          true,
                          [](double) { return true; }};
    CHECK((o.width + o.height + o.samples == 33 && o.background.a == 255 && o.viewport && o.cull != Cull::front));
    CHECK((o.lights && o.ambient && o.filter != Filter::bilinear && o.filter != Filter::anisotropic && o.progress));
    CHECK(
        (o.shadows && o.ao && o.ground && !o.edges && o.detailed_stats && RenderOptions().filter == Filter::trilinear));
    CHECK((o.depth && o.normals && o.object_ids && o.triangle_ids && Shader::names().front() == "pbr"));
    Frame frame = renderer.render(red_triangle(), front, o);
    renderer.render(red_triangle(), front, o, frame);
    CHECK((frame.color.at(8, 8) == red && std::abs(frame.depth.at(8, 8) - 4) < 1e-4 && frame.warnings.empty()));
    CHECK((frame.normals.at(8, 8, 2) > 0.999F && frame.object_ids.at(8, 8) == 0 && frame.triangle_ids.at(0, 0) == -1));
    const FrameStats& s = frame.stats;
    CHECK(s.prepare_ms + s.shadows_ms + s.occlusion_ms + s.binning_ms + s.tiles_ms > 0);
    CHECK(s.geometry_ms + s.raster_ms + s.shading_ms > 0);
    CHECK((s.primitives == 1 && s.clusters_binned == 1 && s.clusters_hidden + s.triangles_clipped == 0));
    CHECK((s.triangles_rasterized == 1 && s.fragments_shaded > 0));
    Image image(16, 16);
    renderer.render_into(ImageView{image.pixels.data(), 16, 16, 64}, red_triangle(), front, o);
    CHECK(image == frame.color);

    write_png("frame.png", image);
    CHECK((read_image("frame.png") == image && decode_image(encode_png(image)) == image));
    write_npy("depth.npy", frame.depth);
    write_npy("ids.npy", frame.object_ids);
    CHECK(fs::file_size("depth.npy") == fs::file_size("ids.npy"));
    CHECK(encode_svg(red_triangle(), front, small).starts_with("<svg"));
    const LoadOptions load{UpAxis::z, "assets/leaf.png", true, "assets", 1};
    CHECK((load.up_axis != UpAxis::y && load.texture.parent_path() == load.asset_root && load.strict && load.threads));
    CHECK(load_scene("assets/cube.obj", load).instances.at(0).mesh.triangle_count() == 12);
    const FileReader reader = [](const std::string&) { return std::optional<std::string>("newmtl a"); };
    CHECK(load_scene_from_memory("mtllib a\nv 0 0 0", reader, {}).source.warnings.empty());
}

TEST_CASE("settings and jobs") {
    const SettingInfo size = render_settings().front();
    CHECK((size.name == "size" && size.group == "Image" && !size.value.empty() && !size.help.empty()));
    const Settings settings = merge_settings({{"eye", "1,2,3"}}, {{"azimuth", "0"}, {"size", "8x8"}, {"threads", "1"}});
    check_settings(settings);
    CHECK(make_load_options(settings).threads + make_renderer_options(settings).threads == 2);
    CHECK((make_render_options(settings).width == 8 && parse_numbers("x", "1,2", 2).back() == 2));
    const CameraRig rig = make_camera(red_triangle(), settings);
    CHECK((rig.turned(0).camera_to_world == rig.camera.camera_to_world && rig.pivot.x == 0 && rig.axis.y == 1));

    Renderer renderer;
    const Job job{"assets/cube.obj", "cube.png", settings};
    const JobResult result = run_job(job, &renderer, [](int, int) {});
    CHECK((result.outputs == std::vector{job.output} && result.warnings.empty() && result.settings == job.settings));
    CHECK((result.stats.primitives == 12 && result.load_ms <= result.total_ms));
    const BatchRecord record = run_batch_job(plan_batch({job.input}, "batch", settings).at(0), false, &renderer);
    CHECK((record.status == BatchRecord::Status::ok && record.error.empty() && record.json.starts_with('{')));
    CHECK(run_batch_job(job, true).status == BatchRecord::Status::skipped);
    CHECK(run_batch_job({"gone.obj", "gone.png"}, false).status == BatchRecord::Status::failed);
}

TEST_CASE("compare and golden") {
    const Image image = Renderer().render(red_triangle(), front, small).color;
    Image other = image;
    other.set(1, 2, red);
    const CompareOptions o{1, 1, 1, 1, 0, true, Image(16, 16)};
    CHECK((o.tolerance == 1 && o.max_pixels && o.max_percent && o.min_psnr && o.min_ssim && o.ignore_antialiasing));
    const Comparison c = compare(image, other, o);
    CHECK((o.mask && c.passed && c.same_size() && c.expected_size == c.actual_size && c.diff.at(1, 2) == red));
    CHECK((c.differing_pixels == 1 && c.compared_pixels == 256 && c.differing_box == PixelRect{1, 2, 1, 1}));
    CHECK((c.worst_difference > 1 && c.worst_pixel.y == 2 && c.psnr > 1 && c.ssim < 1 && !c.summary().empty()));
    CHECK(compare(DataImage<float>{1, 1, 1, {1}}, DataImage<float>{1, 1, 1, {1}}).passed);
    CHECK(!compare(DataImage<std::int32_t>{1, 1, 1, {1}}, DataImage<std::int32_t>{1, 1, 1, {2}}).passed);
    CHECK(compare_files("assets/leaf.png", "assets/leaf.png").passed);
    CHECK(make_compare_options({{std::string(compare_settings().front().name), "2"}}).tolerance == golden_tolerance);

    using Status = GoldenResult::Status;
    CHECK(!golden_update_requested());
    CHECK(check_golden(image, "golden/triangle", {}, true).status == Status::updated);
    CHECK_GOLDEN(image, "triangle");
    CHECK_GOLDEN(other, "triangle", o);
    const GoldenResult r = check_golden(other, "golden/triangle");
    CHECK((r.name == "triangle" && r.status == Status::failed && !r.ok() && !r.message.empty() && r.seconds >= 0));
    CHECK((fs::exists(r.golden) && fs::exists(r.actual) && fs::exists(r.diff) &&
           GoldenResult().status == Status::broken));
    const SuiteOptions suite{{"shader-unlit"}, false, {}, {}, [](const GoldenResult&) {}};
    CHECK((suite.only.size() == 1 && !suite.update && suite.comparison == suite.render && suite.on_result));
    const std::vector<GoldenResult> results = run_suite("tests/golden/scenes", suite);
    CHECK(results.at(0).status == Status::passed);
    write_junit("junit.xml", results);
    write_report("report.html", results, "tests/golden/scenes", suite);
    CHECK((fs::exists("junit.xml") && fs::exists("report.html")));
}

TEST_CASE("the stages") {
    const ModelTransform model(glm::dmat4(1));
    CHECK((model.invert(model.apply({1, 2, 3})).z == 3 && model.matrix()[0][0] == model.normal_matrix()[0][0]));
    const CameraTransform camera(front.camera_to_world);
    CHECK((!model.mirrors() && camera.invert(camera.apply({1, 2, 3})).z == 3 && camera.unit_length() == 1));
    CHECK(camera.matrix()[3].z == -camera.inverse_matrix()[3].z);
    const Projection projection(Orthographic{2}, {16, 16}, 1, 9);
    CHECK((projection.is_parallel() && projection.distance(1) == 1 && projection.invert({0, 0}, 5).z == -5));
    CHECK((projection.apply({0, 0, -5}).z == 0 && projection.matrix() != projection.reversed_matrix()));
    CHECK(PerspectiveDivide::apply(glm::dvec4(2, 2, 2, 2)).x == 1);
    const Viewport whole = Viewport::from_ndc({0, 0}, 1, 1, {16, 16});
    CHECK(whole == Viewport{.x = 0, .y = 0, .width = 16, .height = 16});
    const ScreenConvention gl{ScreenConvention::Origin::bottom_left, ScreenConvention::PixelCenter::integer};
    CHECK((gl.origin != ScreenConvention::Origin::top_left && gl.pixel_center != ScreenConvention::PixelCenter::half));
    const ViewportTransform viewport(whole, {}, Window{.left = -1, .right = 1, .bottom = -1, .top = 1});
    CHECK((viewport.invert(viewport.apply({1, 0, 0})).x == 1 && viewport.matrix() != viewport.inverse_matrix()));
    CHECK((viewport.pixel_at(viewport.pixel_center({3, 4})).y == 4 && viewport.pixels().width == 16));

    VertexBatch batch;
    for (const glm::vec4 corner : {glm::vec4(-1, -1, 0, 1), {1, -1, 0, 1}, {0, 1, 0, 1}}) batch.push_back(corner);
    const ModelToClip to_clip(model, camera, projection);
    to_clip.apply(batch, Simd::automatic);
    CHECK((to_clip.matrix() != ModelToClip().matrix() && batch.count == 3 && batch.x.size() == batch_capacity));
    const Clipper clipper = Clipper::for_viewport({16, 16});
    clipper.classify(batch, Simd::automatic);
    const Clipper::Polygon polygon = clipper.clip_triangle(batch[0], batch[1], batch[2]);
    const Clipper::Vertex vertex = polygon.vertices[0];
    CHECK((polygon.count == 3 && vertex.weights.x == vertex.clip_position.w && batch.outcode[0] == 0));
    CHECK(Clipper({1, 1}).clip_line(batch[0], batch[1]).count == 2);
    PerspectiveDivide::apply(batch, Simd::automatic);
    ScreenBatch screen;
    viewport.snap(batch, screen, Simd::automatic);
    const ScreenVertex top = screen[2];
    CHECK((top.x == 8 * subpixel_steps && top.y + top.outcode == 0 && top.depth == batch.z[2] &&
           batch.y[2] == batch.w[2]));
    TileRasterizer first(Simd::automatic), rasterizer(std::move(first));
    rasterizer = TileRasterizer();
    rasterizer.begin({0, 0, TileRasterizer::tile_size, 16}, 4);
    rasterizer.draw(screen, std::vector<glm::uvec3>{{0, 1, 2}}, Cull::none);
    CHECK((rasterizer.triangle_at(8, 8, 3) == 0 && rasterizer.depth_at(8, 8, 3) == 0.5F));

    const Pipeline pipeline(front, whole, gl);
    const PointTrace t = pipeline.project({0, 0, 0});
    CHECK((t.visible && t.world.z == 0 && t.camera.z == -5 && t.clip.w == 5 && t.ndc.x == 0 && t.pixel.x == 8));
    CHECK(std::abs(pipeline.unproject(t.screen).z) + std::abs(pipeline.unproject(t.pixel, 5).z) < 1e-6);
    CHECK((pipeline.camera.unit_length() == 1 && !pipeline.viewport.pixels().empty() &&
           !pipeline.projection.is_parallel()));
    CHECK(pipeline.clipper.clip_line(batch[0], batch[1]).count == 2);
}
