#include "support.hpp"

namespace rastile::test {
namespace {

/// What a shader gives the middle pixel.
glm::dvec3 shade_middle(const Scene& scene, const Shader& shader, RenderOptions options = plain()) {
    options.shader = shader, options.float_color = true;
    const DataImage<float> image = draw(scene, options).float_color;
    return {image.at(8, 8, 0), image.at(8, 8, 1), image.at(8, 8, 2)};
}

const Material red_matte{.color = {1, 0, 0}}, white_matte{.color = glm::vec3(1)};

}  // namespace

TEST_CASE("alpha blends only in the new form, and multiplies the material's opacity") {
    const Scene scene{.instances = {square({.opacity = 0.5F})}};
    const glm::vec3 pure_green(0, 1, 0);
    CHECK_NEAR(shade_middle(scene, [&](const Fragment& /*f*/) { return glm::vec4(pure_green, 0); }).g, 0.5, 1e-4);
    CHECK_NEAR(shade_middle(scene, [&](const Fragment& /*f*/) { return Rgba(pure_green, 0.5F); }).g, 0.25, 1e-4);
    CHECK_NEAR(shade_middle(scene, [&](const Fragments& /*f*/) { return Rgbas{pure_green, 0.5F}; }).g, 0.25, 1e-4);
    CHECK_NEAR(shade_middle(scene, [&](const auto& f) { return Rgba(f.color, std::nanf("")); }).g, 0, 0);
}

TEST_CASE("what is discarded has no colour, depth, ID or shadow") {
    Instance screen = square(red_matte, moved({0, 0, 1}));
    screen.shader = [](const Fragment& f) -> Rgba { return f.position.x > 0 ? discard : f.color; };
    const Scene scene{.instances = {square(white_matte), screen}};
    for (const int samples : {1, 4}) {
        RenderOptions options = lit("phong", {.from = {-0.5, 0, 1}}, 0, 128);
        options.samples = samples, options.shadows = options.depth = options.object_ids = true;
        const Frame frame = draw(scene, options);
        CHECK((rgb(frame.color, 63, 64) == glm::ivec3(255, 0, 0) && rgb(frame.color, 64, 64) == glm::ivec3(0)));
        CHECK((frame.object_ids.at(63, 64) == 1 && frame.object_ids.at(64, 64) == 0));
        CHECK_NEAR(frame.depth.at(100, 64), 5, 1e-5);
        CHECK(rgb(frame.color, 90, 64) == glm::ivec3(0));
        CHECK_NEAR(rgb(frame.color, 102, 64).g, to_level(1 / std::sqrt(1.25)), 1);
    }
}

TEST_CASE("under an environment, a discarded part casts no shadow on pbr") {
    Instance screen = square({}, moved({0, 0.5, 0}) * turned(90, {1, 0, 0}));
    screen.shader = [](const Fragment& /*f*/) { return discard; };
    const Instance floor = square({}, turned(-90, {1, 0, 0}));
    const RenderOptions options{.width = 32, .height = 32, .shadows = true, .environment = Environment::studio()};
    const Camera camera = Camera::look_at({0, 3, 1}, {});
    CHECK(compare(draw({.instances = {floor}}, options, camera).color,
                  draw({.instances = {floor, screen}}, options, camera).color, {.tolerance = 12})
              .passed);
    RenderOptions traced = options;
    traced.trace = true;
    CHECK(draw({.instances = {floor, screen}}, traced, camera).notes.at(0).kind == "untraced-shaders");
}

TEST_CASE("a shader reads every light, with its shadow") {
    const Scene scene{.instances = {square(), square({}, moved({2, 0, 2}, glm::dvec3(0.5)))}};
    RenderOptions options = plain();
    const Light point{.type = Light::Type::point, .position = {4, 0, 4}, .intensity = 16};
    options.lights = {{.from = {0, 3, 4}, .intensity = 0.25F}, {.from = {1, 0, 1}}, point, point};
    options.lights->back().casts_shadow = true;
    options.shadows = true;
    const std::array<double, 5> expected{0.25, 0, 0.5, 0, 0};
    for (std::size_t k = 0; k < expected.size(); ++k) {
        CHECK_NEAR(shade_middle(
                       scene, [&](const Fragment& f) { return f.light(k).color; }, options)
                       .g,
                   expected[k], 0.02);
        CHECK_NEAR(shade_middle(
                       scene, [&](const Fragments& f) { return f.light(k).color; }, options)
                       .g,
                   expected[k], 0.02);
    }
    const auto first = [](const Fragment& f) { return f.light(0).direction + glm::vec3(f.light_count(), 0, 0); };
    CHECK_NEAR(shade_middle(scene, first, options), glm::dvec3(4, 0.6, 0.8), 1e-6);
}

TEST_CASE("both forms read the same surface") {
    Material material{.roughness = 0.5F, .metallic = 1};
    material.roughness_map = material.metallic_map = {Texture(image_of(1, 1, {{102, 0, 0, 255}}), ColorSpace::linear)};
    Instance instance = square(material, turned(180, {0, 1, 0}) * turned(-90, {0, 0, 1}));
    instance.id = 7, instance.first_triangle_id = 20;
    const Scene scene{.instances = {square({}, moved({0, 0, -1})), instance}, .environment = Environment::white()};
    RenderOptions options = plain();
    options.environment_intensity = 0.75F;
    const auto check = [&](const Shader& one, const Shader& many, const glm::dvec3& expected) {
        CHECK_NEAR(shade_middle(scene, one, options), expected, 2e-3);
        CHECK(shade_middle(scene, many, options) == shade_middle(scene, one, options));
    };
    check([](const Fragment& f) { return glm::vec3(f.roughness(), f.metallic(), f.is_front()); },
          [](const Fragments& f) { return Floats3(f.roughness(), f.metallic(), f.is_front()); }, {0.2, 0.4, 0});
    check([](const Fragment& f) { return glm::vec3(f.object_id(), f.triangle_id() / 2, f.instance()); },
          [](const Fragments& f) { return Floats3(glm::vec3(f.object_id()[0], f.triangle_id()[0] / 2, f.instance())); },
          {7, 10, 1});
    // From behind, u grows downward and v to the left. Like the normal, they are flipped.
    check([](const Fragment& f) { return f.tangent() + f.bitangent() * 2.0F + f.face_normal() * 3.0F; },
          [](const Fragments& f) { return f.tangent() + f.bitangent() * 2.0F + f.face_normal() * 3.0F; }, {2, 1, 3});
    check([](const Fragment& f) { return f.environment(f.normal, 0.3F); },
          [](const Fragments& f) { return f.environment(f.normal(), 0.3F); }, glm::dvec3(0.75));
    check([](const Fragment& f) { return glm::vec3(f.pixel.x, f.position.x, f.uv_dx.y + 1); },
          [](const Fragments& f) { return Floats3(f.pixel().x, f.position().x, f.uv_dx().y + 1.0F); },
          {8, 0.0625, 0.9375});
    CHECK_ERROR(Fragment().roughness(), "renderer");
}

TEST_CASE("an instance's shader comes before its material's, and that before the options'") {
    const auto solid = [](float value) { return Shader([=](const Fragment& /*f*/) { return glm::vec3(value); }); };
    Scene scene{.instances = {square()}};
    CHECK(shade_middle(scene, solid(1)).r == 1);
    scene.instances[0] = square({.shader = solid(2)});
    CHECK(shade_middle(scene, solid(1)).r == 2);
    scene.instances[0].materials = {{.shader = solid(3)}};
    CHECK(shade_middle(scene, solid(1)).r == 3);
    scene.instances[0].shader = solid(4);
    CHECK(shade_middle(scene, solid(1)).r == 4);
    scene.instances[0].shader = solid(4).with_vertex_hook([](const Vertex& v) { return v.position; });
    CHECK_ERROR(draw(scene), "vertex hook");
}

TEST_CASE("shaders side by side keep their looks, and under an environment each has light") {
    Scene scene;
    for (const double x : {-0.5, 0.5})
        scene.instances.push_back(square({}, moved({x, 0, 0}, {0.5, 1, 1}) * turned(-60, {1, 0, 0})));
    RenderOptions options = plain();
    const auto pixel = [&](const char* shader, int x) {
        options.shader = shader;
        return rgb(draw(scene, options).color, x, 8);
    };
    const glm::ivec3 by_pbr = pixel("pbr", 4), by_phong = pixel("phong", 12);
    scene.instances[1].shader = "phong";
    CHECK((pixel("pbr", 4) == by_pbr && pixel("pbr", 12) == by_phong && by_pbr != by_phong));

    options.environment = Environment::studio();
    options.ambient = 0;
    scene.instances[1].shader.reset();
    const glm::ivec3 under_sky = pixel("pbr", 4);
    scene.instances[1].shader = "phong";
    CHECK((pixel("pbr", 4) == under_sky && pixel("pbr", 12).g > 60));
}

TEST_CASE("with srgb_levels, nothing is linearised") {
    RenderOptions options = lit("phong", {.from = {0, 0, 1}, .color = glm::vec3(0.5F)});
    options.srgb_levels = true;
    options.background = {0, 0, 200, 255};
    const Texture stripes(image_of(64, 1, {black, {200, 100, 50, 255}}));
    const Material striped{.color = {1, 0.4F, 1}, .color_map = {stripes}};
    CHECK_NEAR(rgb(draw({.instances = {square(striped)}}, options).color, 8, 8), glm::dvec3(50, 10, 12.5), 0.6);

    options.shader = [&](const Fragment& f) { return Rgba(f.sample(stripes, f.uv), 0.25F); };
    const Image blended = draw({.instances = {square({}, moved({}, glm::dvec3(0.5)))}}, options).color;
    CHECK_NEAR(rgb(blended, 8, 8), glm::dvec3(25, 12.5, 156.25), 0.6);
    CHECK(rgb(blended, 0, 0) == glm::ivec3(0, 0, 200));

    options.shader = "unlit", options.samples = 4;
    const Scene half{.instances = {square(red_matte, moved({-0.9375, 0, 0}))}};
    CHECK_NEAR(rgb(draw(half, options).color, 8, 8), glm::dvec3(127.5, 0, 100), 0.6);

    const std::vector<glm::vec3> corners{{-1, -3, 0}, {-1, 3, 0}, {3, 0, 0}},
        colors{{0, 0, 0}, {0, 0, 0}, {1, 0.5F, 0}};
    const std::vector<glm::uvec3> triangle{{0, 1, 2}};
    const Scene ramp{.instances = {{Mesh({.positions = corners, .triangles = triangle, .colors = colors})}}};
    CHECK_NEAR(rgb(draw(ramp, options).color, 8, 8), glm::dvec3(255, 127.5, 0) * (1.0625 / 4), 0.6);
}

TEST_CASE("threads, instruction sets and crops change no byte of a user's shader") {
    const TextureMap map = load_scene(source_dir / "assets/vase.obj").instances[0].mesh.materials()[0].color_map;
    const auto vertex = [](Vertex& v) {
        v.position += v.normal * (0.1F * v.position.y * v.position.y / 4);
        return glm::vec2(v.world_position());
    };
    const auto fragment = [&](const Fragments& f, const Varyings<glm::vec2>& in) {
        const std::identity whole;
        const Floats3 color = f.sample(map, in[whole], in.dx(whole), in.dy(whole)).rgb;
        return Rgbas{color * pow(dot(f.normal(), f.view()), 0.7F) * f.light(0).color, f.barycentrics().x * 4.0F};
    };
    const Scene knot = load_scene(source_dir / "assets/knot.obj");
    const Camera camera = Camera::framing(knot, {.fill = 1});
    RenderOptions options{
        .width = 150, .height = 140, .shader = Shader(vertex, fragment, 0.1F), .shadows = true, .barycentrics = true};
    const Frame expected = Renderer({.threads = 1, .simd = Simd::scalar}).render(knot, camera, options);
    Renderer renderer;
    const Frame frame = renderer.render(knot, camera, options);
    CHECK((frame.color == expected.color && frame.barycentrics == expected.barycentrics && frame.warnings.empty()));
    options.width = options.height = 70;
    options.viewport = Viewport{-37, -21, 150, 140};
    const Image crop = renderer.render(knot, camera, options).color;
    for (int i = 0; i < 70 * 70; ++i) REQUIRE(crop.at(i % 70, i / 70) == expected.color.at(i % 70 + 37, i / 70 + 21));
}

}  // namespace rastile::test
