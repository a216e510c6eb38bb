#include "support.hpp"

namespace rastile::test {
namespace {

/// A closed, star-shaped surface with uneven triangles.
Mesh lumpy_ball(int rings, Random& random, Material material) {
    const int around = 2 * rings;
    std::vector<glm::vec3> positions;
    std::vector<glm::uvec3> triangles;
    for (int i = 0; i <= rings; ++i) {
        for (int j = 0; j < around; ++j) {
            const double polar = M_PI * i / rings, turn = 2 * M_PI * j / around,
                         radius = random.between(1, 1 + 0.2 / rings);
            const bool is_pole = i == 0 || i == rings;
            positions.emplace_back(is_pole ? glm::dvec3(0, std::cos(polar), 0)
                                           : radius * glm::dvec3(std::sin(polar) * std::cos(turn), std::cos(polar),
                                                                 std::sin(polar) * std::sin(turn)));
            const int a = i * around + j, b = i * around + (j + 1) % around;
            if (i < rings)
                triangles.insert(triangles.end(),
                                 {glm::uvec3(a, b, b + around), glm::uvec3(a, b + around, a + around)});
        }
    }
    return Mesh({.positions = positions, .triangles = triangles, .materials = {std::move(material)}});
}

}  // namespace

TEST_CASE("from inside a closed mesh, every sample is hit exactly once") {
    // Half-opaque white shows a hole as 0, one hit as 188 and two as 225.
    Random random(3);
    for (const int rings : {2, 3, 9, 60}) {
        const Scene scene{{{lumpy_ball(rings, random, {.color = glm::vec3(1), .opacity = 0.5F})}}};
        for (int view = 0; view < 6; ++view) {
            Camera camera = Camera::look_at(random.point(0.2), random.point(5));
            camera.lens = FieldOfView{std::array{0.05, 60.0, 150.0}[view % 3]};
            camera.near_plane = view % 2 == 0 ? 1e-5 : 0.01;
            RenderOptions options = plain(97, 70);
            options.samples = view < 3 ? 1 : 4;
            CHECK(compare(image_of(97, 70, {{188, 188, 188, 255}}), draw(scene, options, camera).color)
                      .differing_pixels == 0);
        }
    }
}

TEST_CASE("interpolation matches doubles, also where a triangle is clipped") {
    Random random(4);
    int checked = 0;
    for (int round = 0; round < 12; ++round) {
        const glm::dmat4 placement = moved({0, -0.5, -2}) * turned(random.between(-75, -30), {1, 0.2, 0}) *
                                     moved({}, glm::dvec3(round % 2 == 0 ? 1.5 : 40));
        const Camera camera{.lens = FieldOfView{90}, .near_plane = 0.5};
        std::vector<Fragment> seen(std::size_t{64} * 64);
        RenderOptions options = plain(64, 64);
        options.depth = true;
        options.shader = [&](const Fragment& fragment) {
            return (seen[fragment.pixel.y * 64 + fragment.pixel.x] = fragment).color;
        };
        const Frame frame = draw({{square({}, placement)}}, options, camera);

        const glm::dmat4 to_model = glm::inverse(placement);
        const glm::dvec3 origin = to_model[3];
        double worst = 0;
        for (int i = 0; i < 64 * 64; ++i) {
            const int row = i / 64;
            const glm::dvec3 ray((i % 64 + 0.5) / 32 - 1, 1 - (row + 0.5) / 32, -1),
                direction = to_model * glm::dvec4(ray, 0);
            const double distance = -origin.z / direction.z;
            const glm::dvec2 uv = glm::dvec2(origin + direction * distance) / 2.0 + 0.5;
            const double inset = std::min({uv.x, uv.y, 1 - uv.x, 1 - uv.y, distance - 0.5});
            if (std::abs(inset) > 0.01 && (frame.depth.values[i] > 0) != (inset > 0)) worst = 1;
            if (inset < 0.01 || distance > 8) continue;
            worst =
                std::max({worst, gap(seen[i].uv, uv), gap(frame.depth.values[i] / distance, 1),
                          gap(seen[i].position, ray * distance) / distance, gap(seen[i].view, -glm::normalize(ray))});
            ++checked;
        }
        CHECK(worst < 5e-4);  // snapping moves a corner by up to 1/512 pixel
    }
    CHECK(checked > 10000);
}

TEST_CASE("triangles behind the eye, through it, not finite or without area draw nothing") {
    const float huge = 3e38F;
    const Mesh mesh =
        soup({{0, 0, 1},  {1, 0, 1},  {0, 1, 1},         {0, 0, 0},  {1, 0, 0},       {0, 1, 0},        {NAN, 0, -2},
              {1, 0, -2}, {0, 1, -2}, {INFINITY, 0, -2}, {1, 0, -2}, {0, 1, -2},      {0, 0, -2},       {1, 0, -2},
              {2, 0, -2}, {0, 0, -2}, {0, 0, -2},        {0, 0, -2}, {huge, huge, 1}, {-huge, huge, 1}, {0, -huge, 1}});
    const Frame frame = draw({{{mesh}}}, plain(), {.near_plane = 0.1, .far_plane = 10});
    CHECK(frame.color == image_of(16, 16, {black}));
    CHECK(frame.warnings.size() == 1);
}

TEST_CASE("any size works") {
    for (const glm::ivec2 size : {glm::ivec2(1, 1), glm::ivec2(63, 65), glm::ivec2(16384, 2), glm::ivec2(8192, 8192)}) {
        const Scene scene{{square({.color = {1, 1, 1}}, moved({}, {1e4, 2, 1}))}};
        const Image image = draw(scene, plain(size.x, size.y)).color;
        CHECK(image.pixels == std::vector<std::uint8_t>(std::size_t{4} * size.x * size.y, 255));
    }
    CHECK_ERROR(draw({}, plain(16385, 1)), "limit");
    CHECK_ERROR(draw({}, plain(0, 1)), "at least 1");
}

TEST_CASE("surfaces 0.1% apart never fight, from near 0.01 to far 100,000") {
    for (const double distance : {0.02, 1.0, 700.0, 60000.0}) {
        const auto wall = [](double at) {
            return moved({0, 0, -at}) * turned(30, {0.3, 1, 0}) * moved({}, glm::dvec3(at));
        };
        const Scene scene{{square({.color = {1, 0, 0}}, wall(distance * 1.001) * turned(20, {0, 0, 1})),
                           square({.color = {1, 1, 1}}, wall(distance))}};
        CHECK(draw(scene, plain(40, 40), {.near_plane = 0.01, .far_plane = 1e5}).color == image_of(40, 40, {white}));
    }
}

TEST_CASE("a parallel lens keeps its depth precise between distant planes") {
    const Scene scene{
        {square({.color = {1, 0, 0}}, moved({0, 0, -1.001})), square({.color = {1, 1, 1}}, moved({0, 0, -1}))}};
    RenderOptions options = plain();
    options.depth = true;
    const Frame frame = draw(scene, options, {.lens = Orthographic{2}, .near_plane = 0.01, .far_plane = 1e5});
    CHECK(frame.color == image_of(16, 16, {white}));
    CHECK_NEAR(frame.depth.at(8, 8), 1, 1e-6);
}

TEST_CASE("depth is in scene units, also from a scaled camera") {
    RenderOptions options = plain();
    options.depth = true;
    const Camera camera{moved({0, 0, 5}, glm::dvec3(2))};
    const float depth = draw({{square()}}, options, camera).depth.at(8, 8);
    CHECK_NEAR(depth, 5, 1e-5);
    CHECK_NEAR(Pipeline(camera, {0, 0, 16, 16}).unproject({8, 8}, depth).z, 0, 1e-5);
}

TEST_CASE("a small triangle at a projected point covers that very pixel") {
    const Camera pose = Camera::look_at({2, 1, 4}, {0, 0.2, 0});
    const glm::dmat3 rotation = turned(170, {1, 0.1, 0.05});
    const glm::dvec3 translation(0.1, -0.2, 5), point(0.4, 0.3, -0.2);
    Camera calibrated = Camera::from_extrinsics(rotation, translation);
    calibrated.lens = Intrinsics{210, 180, 70.3, 41.6};
    const glm::dvec3 seen = rotation * point + translation;
    CHECK_NEAR(glm::dvec2(Pipeline(calibrated, {0, 0, 160, 100}).project(point).screen),
               glm::dvec2(210 * seen.x / seen.z + 70.3, 180 * seen.y / seen.z + 41.6) + 0.5, 1e-9);

    for (const Camera& camera :
         {pose, {pose.camera_to_world, Canvas{0.72, 0.48}}, {pose.camera_to_world, Orthographic{3}}, calibrated}) {
        const Pipeline pipeline(camera, {0, 0, 160, 100});
        const PointTrace trace = pipeline.project(point);
        const auto near_centre = [&](double x, double y) {
            return glm::vec3(pipeline.unproject({glm::dvec2(trace.pixel) + 0.5 + glm::dvec2(x, y), trace.screen.z}));
        };
        RenderOptions options = plain(160, 100);
        options.depth = true;
        const Frame frame = draw(
            {{{soup({near_centre(-0.05, -0.05), near_centre(0.05, -0.05), near_centre(0, 0.05)})}}}, options, camera);
        CHECK(compare(image_of(160, 100, {black}), frame.color).differing_box ==
              PixelRect{trace.pixel.x, trace.pixel.y, 1, 1});
        CHECK_NEAR(pipeline.unproject(trace.pixel, frame.depth.at(trace.pixel.x, trace.pixel.y)), near_centre(0, 0),
                   1e-5);
    }
}

TEST_CASE("pixels stay square when the canvas has another shape") {
    const Scene scene{{square({}, moved({0, 0, -4}))}};
    for (const auto& [fit, side] : {std::pair(Canvas::Fit::fill, 20), std::pair(Canvas::Fit::overscan, 10)}) {
        const PixelRect box =
            compare(image_of(80, 40, {black}), draw(scene, plain(80, 40), {.lens = Canvas{2, 2, fit}}).color)
                .differing_box;
        CHECK(box == PixelRect{40 - side / 2, 20 - side / 2, side, side});
    }
}

TEST_CASE("mirrored and stretched instances keep their facing and normals") {
    RenderOptions options = plain();
    options.cull = Cull::back, options.normals = true;
    const Frame frame = draw({{square({}, moved({}, {-2, 1, 1}) * turned(45, {0, 1, 0}))}}, options);
    CHECK_NEAR(glm::vec3(frame.normals.at(8, 8, 0), frame.normals.at(8, 8, 1), frame.normals.at(8, 8, 2)),
               glm::normalize(glm::dvec3(-0.5, 0, 1)), 1e-5);
}

TEST_CASE("data is sampled at pixel centres and never blended") {
    Scene scene{{square({}, moved({0, 0, 1}, {0.6, 0.6, 1})),
                 square({.opacity = 0.1F}, moved({1, 0, 2}) * turned(180, {0, 1, 0}))}};
    scene.instances[0].id = 7;
    RenderOptions options = plain();
    options.depth = options.normals = options.object_ids = options.triangle_ids = true;
    const Frame single = draw(scene, options);
    CHECK(glm::ivec3(single.object_ids.at(0, 8), single.object_ids.at(4, 8), single.object_ids.at(9, 8)) ==
          glm::ivec3(-1, 7, 1));
    CHECK(glm::ivec3(single.triangle_ids.at(0, 8), single.triangle_ids.at(4, 4), single.triangle_ids.at(7, 12)) ==
          glm::ivec3(-1, 1, 0));
    CHECK_NEAR(glm::vec3(single.depth.at(0, 8), single.depth.at(4, 8), single.depth.at(9, 8)), glm::vec3(0, 4, 3),
               1e-5);
    CHECK_NEAR(glm::vec2(single.normals.at(0, 8, 2), single.normals.at(9, 8, 2)), glm::vec2(0, 1), 1e-6);
    options.samples = 8;
    const Frame multiple = draw(scene, options);
    CHECK((multiple.depth == single.depth && multiple.normals == single.normals &&
           multiple.object_ids == single.object_ids && multiple.triangle_ids == single.triangle_ids));
}

TEST_CASE("lines and points are drawn, and hidden by nearer faces") {
    const std::vector<glm::vec3> positions{{-1, 0.0625, 0}, {1, 0.0625, 0}, {-0.5, 0.5, 0}};
    const std::vector<glm::uvec2> lines{{0, 1}};
    const std::vector<std::uint32_t> points{2};
    const Mesh marks({.positions = positions, .lines = lines, .points = points, .materials = {{.color = {0, 1, 0}}}});
    const Image image =
        draw({{square({.color = {0, 0, 1}}), {marks}, square({.color = {1, 0, 0}}, moved({1, 0, 0.5}))}}).color;
    CHECK(rgb(image, 3, 7) == glm::ivec3(0, 255, 0));
    CHECK(rgb(image, 3, 8) == glm::ivec3(0, 0, 255));
    CHECK(rgb(image, 12, 7) == glm::ivec3(255, 0, 0));
    CHECK(rgb(image, 3, 3) + rgb(image, 4, 4) + rgb(image, 5, 4) == glm::ivec3(0, 510, 255));
}

TEST_CASE("a line shows whole on a slanted face that it lies in, keeps its depth, and is hidden just behind it") {
    const std::vector<glm::vec3> ends{{-0.9, -0.2, 0}, {0.9, 0.3, 0}};
    const std::vector<glm::uvec2> lines{{0, 1}};
    const Mesh line({.positions = ends, .lines = lines, .materials = {{.color = {1, 1, 1}}}});
    const Instance face = square({.color = {0, 0, 0}}, moved({}, glm::dvec3(3)));
    RenderOptions options = plain(400, 300);
    options.depth = true;
    for (const Lens& lens : {Lens(), Lens(Orthographic{3})}) {
        Camera camera = Camera::look_at({0, -3, 1.2}, {0, 0, 0});
        camera.lens = lens, camera.far_plane = 2500;
        const Frame alone = draw({{{line}}}, options, camera);
        CHECK(draw({{face, {line}}}, options, camera).color == alone.color);
        CHECK(draw({{face, {line, moved({0, 0, -0.05})}}}, options, camera).color == image_of(400, 300, {black}));
        const PointTrace middle = Pipeline(camera, {0, 0, 400, 300}).project({0, 0.05, 0});
        CHECK_NEAR(alone.depth.at(middle.pixel.x, middle.pixel.y), -middle.camera.z, 0.003);
    }
}

TEST_CASE("an empty frame says why") {
    const auto reason = [](const Scene& scene, const Camera& camera, const RenderOptions& options = plain()) {
        return draw(scene, options, camera).warnings.at(0).message;
    };
    const Scene scene{{square()}};
    RenderOptions culled = plain();
    culled.cull = Cull::front;
    CHECK(reason({}, {}).ends_with("is empty"));
    CHECK(reason(scene, {moved({0, 0, -5})}).ends_with("behind the camera"));
    CHECK(reason(scene, {moved({90, 0, 5})}).ends_with("outside the camera's view"));
    CHECK(reason(scene, {.camera_to_world = moved({0, 0, 5}), .far_plane = 2}).ends_with("far plane at 2"));
    CHECK(reason(scene, front_camera(), culled).find("culled") != std::string::npos);
    const Scene turned_away{{square({.double_sided = false}, turned(180, {0, 1, 0}))}};
    CHECK(reason(turned_away, front_camera()).find("single-sided") != std::string::npos);
    CHECK(draw(scene).warnings.empty());
}

TEST_CASE("each point has its own coordinates in a further UV set") {
    const std::vector<glm::vec3> positions{{-0.5, 0, 0}, {0, 0, 0}, {0.5, 0, 0}};
    const std::vector<glm::vec2> uvs{{0.125, 0.5}, {0.375, 0.5}, {0.625, 0.5}};
    const std::vector<glm::u8vec4> texels{{255, 0, 0, 255}, {0, 255, 0, 255}, {0, 0, 255, 255}, white};
    const Material material{.color = glm::vec3(1),
                            .color_map = {.texture = Texture(image_of(4, 1, texels)), .uv_set = 1}};
    for (const std::vector<std::uint32_t>& points : {std::vector{0U, 1U, 2U}, std::vector{2U, 0U, 1U}}) {
        const Mesh mesh({.positions = positions, .points = points, .materials = {material}, .more_uvs = {uvs}});
        const Image image = draw({{{mesh}}}).color;
        for (int i = 0; i < 3; ++i) CHECK(image.at(4 + 4 * i, 8) == texels[i]);
    }
}

}  // namespace rastile::test
