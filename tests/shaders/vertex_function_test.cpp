#include "support.hpp"

namespace rastile::test {
namespace {

RenderOptions with_shader(const Shader& shader, int side = 16) {
    RenderOptions options = plain(side, side);
    options.shader = shader;
    options.float_color = options.depth = options.triangle_ids = options.barycentrics = true;
    return options;
}

glm::dvec3 vector_at(const DataImage<float>& image, int x, int y) {
    return {image.at(x, y, 0), image.at(x, y, 1), image.at(x, y, 2)};
}

/// The weights of the point where a pixel's ray meets a triangle's plane, for a camera at the origin that sees 90°.
glm::dvec3 true_weights(const glm::dmat3& corners, double x, double y, int side) {
    const glm::dvec3 weights = glm::inverse(corners) * glm::dvec3((2 * x + 1) / side - 1, 1 - (2 * y + 1) / side, -1);
    return weights / (weights.x + weights.y + weights.z);
}

}  // namespace

TEST_CASE("barycentrics and varyings follow the mesh's corners with perspective, also through clipping") {
    constexpr int side = 96;
    struct Values {
        float unused[3];  // NOLINT(modernize-avoid-c-arrays): so that the rest straddles two quads
        glm::vec3 own;
    };
    const auto vertex = [](const Vertex& v) { return Values{{}, {v.attributes[0], v.attributes[1], v.index == 2}}; };
    const Shader one_at_a_time(vertex, [](const Fragment& /*f*/, const Values&in) { return in.own; }),
        in_batches(vertex, [](const Fragments& /*f*/, const Varyings<Values>&in) { return in[&Values::own]; }),
        across(vertex, [](const Fragment&f, const Values& /*in*/) { return f.varyings_dx<Values>().own + 0.5F; }),
        down(vertex,
             [](const Fragments& /*f*/, const Varyings<Values>&in) { return in.dy(&Values::own) + glm::vec3(0.5F); }),
        weights = [](const Fragments&f) { return f.barycentrics(); };
    const Camera camera{.lens = FieldOfView{90}, .near_plane = 0.5};
    const std::vector<float> attributes{1, 0, 0, 1, 0, 0};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}};
    Random random(3);
    int compared = 0, clipped = 0;
    for (int round = 0; round < 40; ++round) {
        std::vector<glm::dvec3> corners(3);
        for (glm::dvec3& corner : corners) corner = random.point(3) - glm::dvec3(0, 0, 2.5);
        const glm::dmat3 matrix(corners[0], corners[1], corners[2]);
        if (std::abs(glm::determinant(matrix)) < 8) continue;
        const Scene scene{
            .instances = {{Mesh({.positions = corners, .triangles = triangles, .attributes = attributes})}}};
        const auto frame_of = [&](const Shader& shader) { return draw(scene, with_shader(shader, side), camera); };
        const Frame frame = frame_of(one_at_a_time), right = frame_of(across), below = frame_of(down);
        CHECK(frame_of(in_batches).float_color == frame.float_color);
        CHECK(compare(frame_of(weights).color, frame.color, {.tolerance = 1}).passed);
        clipped += static_cast<int>(frame.stats.triangles_clipped);
        for (int place = 0; place < side * side; place += 13) {
            const int x = place % side, y = place / side;
            if (frame.triangle_ids.at(x, y) < 0) {
                REQUIRE(vector_at(frame.barycentrics, x, y) == glm::dvec3(0));
                continue;
            }
            const auto expected = [&](double dx, double dy) { return true_weights(matrix, x + dx, y + dy, side); };
            CHECK_NEAR(vector_at(frame.barycentrics, x, y), expected(0, 0), 2e-3);
            CHECK_NEAR(vector_at(frame.float_color, x, y), expected(0, 0), 2e-3);
            CHECK_NEAR(vector_at(right.float_color, x, y) - 0.5, (expected(1e-3, 0) - expected(0, 0)) * 1e3, 1e-3);
            CHECK_NEAR(vector_at(below.float_color, x, y) - 0.5, (expected(0, 1e-3) - expected(0, 0)) * 1e3, 1e-3);
            ++compared;
        }
    }
    CHECK((compared > 1000 && clipped > 0));
}

TEST_CASE("a vertex function reads all that the mesh holds") {
    const std::vector<glm::vec3> positions{{-1, -1, 0}, {3, -1, 0}, {-1, 3, 0}}, colors(3, glm::vec3(1, 0.5F, 0));
    const std::vector<glm::uvec3> triangles{{0, 1, 2}};
    const std::vector<glm::vec2> uvs(3, {0.25F, 0.75F}), more(3, {2, 3});
    const std::vector<glm::vec4> tangents(3, {0, 1, 0, -1});
    const std::vector<float> alphas(3, 1), odd(4);
    MeshData data{.positions = positions,
                  .triangles = triangles,
                  .uvs = uvs,
                  .colors = colors,
                  .alphas = alphas,
                  .tangents = tangents,
                  .more_uvs = {{{}, more, {}}}};
    Vertex seen;
    glm::vec3 world_position, world_normal;
    const auto vertex = [&](const Vertex& v) {
        if (v.index == 1) seen = v, world_position = v.world_position(), world_normal = v.world_normal();
        return 0.0F;
    };
    const Scene scene{
        .instances = {{.mesh = Mesh(data), .visible = false}, {Mesh(data), moved({0, 0, 1}) * turned(30, {0, 1, 0})}}};
    draw(scene, with_shader(Shader(vertex, [](const Fragment& f, float /*value*/) { return f.color; })));
    CHECK((seen.position == positions[1] && seen.uv == uvs[1] && seen.more_uvs[1] == more[1] && seen.instance == 1));
    CHECK((seen.normal == glm::vec3(0, 0, 1) && seen.tangent == tangents[1] && seen.attributes.empty()));
    CHECK_NEAR(seen.color, glm::dvec4(1, to_linear(0.5), 0, 1), 1e-3);
    CHECK_NEAR(world_position, glm::dvec3(3 * std::sqrt(0.75), -1, -0.5), 1e-6);
    CHECK_NEAR(world_normal, glm::dvec3(0.5, 0, std::sqrt(0.75)), 1e-6);
    data.attributes = odd;
    CHECK_ERROR(Mesh(data), "4 attributes");
}

TEST_CASE("moved vertices give the picture, shadows and data of a mesh that was moved beforehand") {
    const Mesh knot = load_scene(source_dir / "assets/knot.obj").instances[0].mesh;
    const auto shift = [](const glm::vec3& at) { return glm::vec3(at.y > 0 ? 0.5F : -0.5F, 0, 0.25F); };
    const Camera camera{moved({2.2, 0, 6}) * turned(5, {0, 1, 0}), Orthographic{3}, 1, 12};
    RenderOptions options =
        with_shader(Shader([&](Vertex& v) { v.position += shift(v.position); }, "phong", 0.5F), 200);
    options.shadows = true;
    const Frame frame = draw({.instances = {{knot}}}, options, camera);
    options.shader = Shader("phong").with_vertex_hook([&](const Vertex& v) { return v.position + shift(v.position); });
    const Frame expected = draw({.instances = {{knot}}}, options, camera);
    CHECK((frame.warnings.empty() && frame.triangle_ids == expected.triangle_ids));
    CHECK(compare(expected.depth, frame.depth, {.tolerance = 1e-4}).passed);
    CHECK(compare(expected.color, frame.color, {.min_psnr = 35}).passed);
}

TEST_CASE("a vertex function can bring a mesh into view, and turn its normals") {
    const Shader shader([](Vertex& v) { v.position.x -= 10, v.normal = {0, 30, 40}; }, "unlit", 10);
    RenderOptions options = with_shader(shader);
    options.normals = true;
    const Frame frame = draw({.instances = {square({}, moved({10, 0, 0}))}}, options);
    CHECK(std::ranges::count(frame.depth.values, 0.0F) == 0);
    CHECK_NEAR(vector_at(frame.normals, 8, 8), glm::dvec3(0, 0.6, 0.8), 1e-4);
}

TEST_CASE("a vertex that strays is held back, with a warning") {
    const Scene scene{.instances = {square({}, moved({}, glm::dvec3(0.5)))}};
    const auto drawn = [&](float step) {
        return draw(scene,
                    with_shader(Shader([=](Vertex& v) { v.position.x += step, v.normal *= step * 0; }, "phong", 0.5F)));
    };
    CHECK(drawn(0.5F).warnings.empty());
    for (const auto& [wild, tame] :
         {std::pair(1e30F, 0.5F), {std::nanf(""), 0.0F}, {-std::numeric_limits<float>::infinity(), 0.0F}}) {
        const Frame frame = drawn(wild);
        CHECK((frame.color == drawn(tame).color && frame.warnings.at(0).kind == "past-reach"));
    }
    const auto still = [](Vertex& /*v*/) {};
    CHECK_ERROR(Shader(still, "pbr", -1), "reach");
    CHECK_ERROR(Shader(still, Shader(still, "pbr", 1), 1), "already");
}

TEST_CASE("a function that throws ends the frame, and the next is whole") {
    const Scene scene{.instances = {square()}};
    bool throws = true;
    const auto vertex = [&](const Vertex& v) { return throws ? throw Error("in the vertex") : v.uv.x; };
    const Shader shader(vertex, [](const Fragment& /*f*/, float u) { return glm::vec3(u); });
    CHECK_ERROR(draw(scene, with_shader(shader)), "in the vertex");
    CHECK_ERROR(draw(scene, with_shader([](const Fragments& /*f*/) -> Rgbas { throw Error("in the batch"); })),
                "in the batch");
    CHECK_ERROR(draw(scene, with_shader([](const Fragment& f) { return f.varyings_dx<glm::vec3>(); })), "varying");
    throws = false;
    CHECK_NEAR(draw(scene, with_shader(shader)).float_color.at(4, 0), 4.5 / 16, 1e-6);
}

}  // namespace rastile::test
