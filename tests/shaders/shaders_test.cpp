#include "support.hpp"

namespace rastile::test {
namespace {

glm::ivec3 centre(const Material& material, const RenderOptions& options, const glm::dmat4& placement = glm::dmat4(1)) {
    return rgb(draw({{square(material, placement)}}, options).color, 8, 8);
}

TextureMap solid(glm::u8vec4 texel, ColorSpace space) { return {Texture(image_of(1, 1, {texel}), space)}; }

}  // namespace

TEST_CASE("phong follows its formula, on front and back faces") {
    const Material material{
        .color = {0.8, 0.4, 0.2}, .specular = {0.5, 0.5, 0.5}, .emissive = {0, 0, 0.3}, .shininess = 20};
    for (const glm::dvec3 from :
         {glm::dvec3(0.1, 0.2, 1), glm::dvec3(1, 2, 3), glm::dvec3(1, 0, 0.2), glm::dvec3(0.2, 0, -0.1)}) {
        const glm::dvec3 to_light = glm::normalize(from), half = glm::normalize(to_light + glm::dvec3(0, 0, 1));
        glm::dvec3 expected;
        for (int i = 0; i < 3; ++i) {
            const double highlight = to_light.z > 0 ? to_linear(0.5) * std::pow(half.z, 20) : 0;
            expected[i] = to_level(to_linear(material.color[i]) * (0.1 + std::max(to_light.z, 0.0)) + highlight +
                                   to_linear(material.emissive[i]));
        }
        CHECK_NEAR(centre(material, lit("phong", {.from = from}, 0.1F)), expected, 0.6);
        CHECK_NEAR(centre(material, lit("phong", {.from = from}, 0.1F), turned(180, {0, 1, 0})), expected, 0.6);
    }
}

TEST_CASE("pbr follows GGX, keeps base colours, and never clips") {
    // Head on, the lobe is F0/(4α²), and the environment is off.
    const auto head_on = [](double base, double f0, double roughness) {
        return to_level(0.5 * (base + f0 / (4 * std::pow(roughness, 4))));
    };
    const RenderOptions options = lit("pbr", {.from = {0, 0, 1}, .intensity = 0.5F});
    CHECK_NEAR(centre({.color = {0.6, 0.6, 0.6}, .roughness = 0.5F}, options).r, head_on(to_linear(0.6), 0.04, 0.5),
               0.6);
    CHECK_NEAR(centre({.color = {0.6, 0.6, 0.6}, .roughness = 0.7F, .metallic = 1}, options).r,
               head_on(0, to_linear(0.6), 0.7), 0.6);
    CHECK_NEAR(centre({.color = {0.6, 0.6, 0.6}, .specular = {1, 1, 1}, .shininess = 30}, options).r,
               head_on(to_linear(0.6), 0.04, 0.5), 0.6);
    const Material mapped{.color = {0.6, 0.6, 0.6},
                          .roughness = 1,
                          .metallic = 1,
                          .roughness_map = solid({204, 0, 0, 255}, ColorSpace::linear),
                          .metallic_map = solid(black, ColorSpace::linear)};
    CHECK_NEAR(centre(mapped, options).r, head_on(to_linear(0.6), 0.04, 0.8), 0.6);

    CHECK_NEAR(centre({.color = {0.8, 0.5, 0.4}, .roughness = 1}, lit("pbr", {.from = {0, 0, 1}})),
               glm::dvec3(204, 128, 102), 4);
    const int bright = centre({.color = {1, 1, 1}}, lit("pbr", {.from = {0, 0, 1}, .intensity = 1.5F})).r;
    CHECK((bright > 240 && bright < 255));
    CHECK(centre({.color = {1, 1, 1}, .roughness = 0.1F, .metallic = 1}, lit("pbr", {.from = {0, 0, -1}}, 0.3F)).r >
          128);
}

TEST_CASE("flat, normals and uv show the geometry") {
    const Scene leaning = load_text("v -9 -9 0\nv 9 -9 0\nv 0 9 0\nvn 0.6 0 0.8\nf 1//1 2//1 3//1\n");
    CHECK(draw(leaning, lit("flat", {.from = {0, 0, 1}})).color.at(8, 8).r == 204);
    CHECK_NEAR(draw(leaning, lit("phong", {.from = {0, 0, 1}})).color.at(8, 8).r, to_level(to_linear(0.8) * 0.8), 0.6);
    CHECK_NEAR(rgb(draw(leaning, lit("normals", {})).color, 8, 8), glm::dvec3(0.8, 0.5, 0.9) * 255.0, 0.6);
    CHECK_NEAR(rgb(draw({{square()}}, lit("uv", {})).color, 3, 2), glm::dvec3(3.5 / 16, 13.5 / 16, 0) * 255.0, 0.6);
    CHECK_ERROR(Shader("toon"), "no shader named 'toon'");
}

TEST_CASE("edges and wireframes follow polygons, not diagonals") {
    const Scene scene{{square({.color = {1, 1, 1}}, moved({}, {0.6875, 0.6875, 1}))}};  // its sides cross pixel centres
    RenderOptions options = plain();
    options.edges = true;
    const Image edged = draw(scene, options).color, wire = draw(scene, lit("wireframe", {})).color;
    CHECK_NEAR(edged.at(2, 8).r, to_level(0.05), 0.6);
    CHECK(wire.at(2, 8) == white);
    CHECK(edged.at(8, 7) == white);
    CHECK(wire.at(8, 7) == black);
    const Material cut_out{.color_map = solid(glm::u8vec4(0), ColorSpace::srgb)};
    CHECK(draw({{square(cut_out, scene.instances[0].model_to_world)}}, lit("wireframe", {})).color == wire);
}

TEST_CASE("normal, specular and emissive maps show") {
    const glm::dvec3 bent = glm::normalize(glm::dvec3(76, -38, 94));
    const Material bumpy{.normal_map = solid({204, 90, 222, 255}, ColorSpace::linear)};
    CHECK_NEAR(centre(bumpy, lit("normals", {})), (bent + 1.0) * 127.5, 0.6);
    CHECK_NEAR(centre(bumpy, lit("normals", {}), moved({}, {-1, 1, 1})), (bent * glm::dvec3(-1, 1, 1) + 1.0) * 127.5,
               0.6);
    Material shiny{.color = {}, .specular = {1, 1, 1}, .emissive = {1, 1, 1}};
    shiny.specular_map = solid({90, 0, 0, 255}, ColorSpace::srgb);
    shiny.emissive_map = solid({0, 70, 0, 255}, ColorSpace::srgb);
    CHECK(centre(shiny, lit("phong", {.from = {0, 0, 1}})) == glm::ivec3(90, 70, 0));
}

TEST_CASE("a user's shader sees the material and samples textures, and a hook moves vertices") {
    const Texture stripes(image_of(2, 1, {{255, 0, 0, 255}, {0, 128, 0, 255}}));
    RenderOptions options = plain();
    options.filter = Filter::nearest;
    options.shader = Shader([&](const Fragment& fragment) {
                         return glm::vec3(fragment.sample(stripes, fragment.uv)) +
                                glm::vec3(0, 0, fragment.material->shininess / 64);
                     }).with_vertex_hook([](const Vertex& vertex) {
        return vertex.position * glm::vec3(1, 0.5, 1) + vertex.normal * 7.0F;
    });
    const Image image = draw({{square()}}, options, {moved({0, 0, 9}), Orthographic{2}}).color;
    CHECK(rgb(image, 2, 8) == glm::ivec3(255, 0, 188));
    CHECK(rgb(image, 12, 4) == glm::ivec3(0, 128, 188));
    CHECK(image.at(12, 3) == black);

    options.shader = [](const Fragment& /*fragment*/) { return glm::vec3(NAN, INFINITY, -1); };
    CHECK(centre({}, options) == glm::ivec3(0, 255, 0));
    options.shader = [](const Fragment& /*fragment*/) -> glm::vec3 { throw std::range_error("mine"); };
    CHECK_THROWS_AS(centre({}, options), std::range_error);
}

TEST_CASE("without tangents, a normal map's slopes follow its own UV set") {
    const std::vector<glm::vec3> positions{{-3, -3, 0}, {5, -3, 0}, {-3, 5, 0}};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}};
    const std::vector<glm::vec2> u_along_x{{0, 0}, {1, 0}, {0, 1}}, u_along_y{{0, 1}, {0, 0}, {1, 1}};
    const Texture leaning_along_u(image_of(1, 1, {{204, 128, 230, 255}}), ColorSpace::linear);
    RenderOptions options = plain();
    options.normals = true;
    for (const std::uint8_t set : {0, 1}) {
        const Mesh mesh({.positions = positions,
                         .triangles = triangles,
                         .uvs = u_along_x,
                         .materials = {{.normal_map = {.texture = leaning_along_u, .uv_set = set}}},
                         .more_uvs = {u_along_y}});
        const Frame frame = draw({{{mesh}}}, options);
        CHECK_NEAR(frame.normals.at(8, 8, set), 0.6, 0.01);
        CHECK_NEAR(frame.normals.at(8, 8, 1 - set), 0, 0.01);
    }
}

}  // namespace rastile::test
