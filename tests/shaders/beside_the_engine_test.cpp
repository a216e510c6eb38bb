// Users' shaders, beside caches, glass and textures.
#include <glm/ext/matrix_transform.hpp>

#include "support.hpp"

namespace rastile::test {
namespace {

/// It faces +Z, and spans −1 to 1.
Mesh card(const Material& material = {}) {
    const std::vector<glm::vec3> positions{{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}, {0, 2, 3}};
    const std::vector<glm::vec4> tangents(4, {1, 0, 0, 1});
    return Mesh(
        {.positions = std::span(positions), .triangles = triangles, .materials = {material}, .tangents = tangents});
}

Image filled(int side, std::uint8_t level) {
    Image image(side, side);
    std::ranges::fill(image.pixels, level);
    return image;
}

glm::ivec3 middle_of_card(const Shader& shader) {
    return Renderer()
        .render({.instances = {{card()}}}, Camera::look_at({0, 0, 2}, {0, 0, 0}),
                {.width = 9, .height = 9, .shader = shader, .srgb_levels = true})
        .color.at(4, 4);
}

TEST_CASE("the ground's shadow follows a shader from frame to frame") {
    float shift = 0;
    const Scene scene{.instances = {{card()}}};
    const Camera camera = Camera::look_at({0, 6, 6}, {0, -1, 0});
    const RenderOptions options{.width = 64,
                                .height = 48,
                                .shader = Shader([&](Vertex& v) { v.position.x += shift; }, "pbr", 2),
                                .ground = true};
    Renderer renderer;
    const Image first = renderer.render(scene, camera, options).color;
    shift = 2;
    const Image second = renderer.render(scene, camera, options).color;
    CHECK(first != second);
    CHECK(second == Renderer().render(scene, camera, options).color);
}

TEST_CASE("a fragment that is kept can still sample") {
    Fragment kept;
    Renderer({.threads = 1})
        .render({.instances = {{card()}}}, Camera::look_at({0, 0, 2}, {0, 0, 0}),
                {.width = 9, .height = 9, .shader = [&](const Fragment& f) { return (kept = f).color; }});
    CHECK_NEAR(kept.sample(Texture(filled(2, 51), ColorSpace::linear), kept.uv).g, 0.2, 1e-3);
    CHECK_THROWS_AS(kept.roughness(), Error);
}

TEST_CASE("a clear material with its own shader shows behind glass") {
    const Material glass{.color = glm::vec3(1), .roughness = 0.0F, .transmission = {.factor = 1}};
    const Scene scene{.instances = {{card(glass)},
                                    {.mesh = card(glass),
                                     .model_to_world = glm::translate(glm::dmat4(1), {0, 0, -1}),
                                     .shader = [](const Fragment& /*f*/) { return glm::vec3(0, 0.5F, 0); }}},
                      .environment = Environment::studio()};
    const glm::ivec3 seen =
        Renderer().render(scene, Camera::look_at({0, 0, 2}, {0, 0, 0}), {.width = 33, .height = 33}).color.at(16, 16);
    CHECK(seen.g > seen.r + 50);
}

TEST_CASE("a vertex function turns tangents") {
    const Shader shows = [](const Fragment& f) { return f.tangent(); };
    CHECK(middle_of_card(Shader([](Vertex& v) { v.tangent = {0, 1, 0, 1}; }, shows, 0)) == glm::ivec3(0, 255, 0));
}

TEST_CASE("a batch reads a vec4, and a vec4 keeps its alpha in an Rgba") {
    const auto vertex = [](const Vertex& /*v*/) { return glm::vec4(0.2F, 0.4F, 0, 0.6F); };
    const auto fragment = [](const Fragments& /*f*/, const Varyings<glm::vec4>& in) {
        const Rgbas color = in[std::identity{}];
        return cross(Floats3(glm::vec3(0, 0, 1)), -color.rgb) + color.alpha;
    };
    CHECK(middle_of_card(Shader(vertex, fragment)) == glm::ivec3(255, 102, 153));
    CHECK(Rgba(glm::vec4(0.25F)).alpha == 0.25F);
}

TEST_CASE("a texture has the mipmaps that it is given") {
    const std::vector<Image> levels{filled(5, 255), filled(2, 51), filled(1, 102)};
    for (const ColorSpace space : {ColorSpace::srgb, ColorSpace::linear}) {
        const TextureMap map{.texture = Texture::from_levels(levels, space)};
        const auto at_levels = [&](const Fragment& f) {
            return glm::vec3(f.sample(map, f.uv, 0).r, f.sample(map, f.uv, 1).r, f.sample(map, f.uv, 2).r);
        };
        CHECK(middle_of_card(at_levels) == glm::ivec3(255, 51, 102));
    }
    CHECK_THROWS_WITH(Texture::from_levels(std::span(levels).first(2)), "a texture of this size has 3 levels, not 2");
    CHECK_THROWS_WITH(Texture::from_levels(std::vector{levels[0], levels[2], levels[2]}),
                      "level 1 of the texture must be 2x2");
}

}  // namespace
}  // namespace rastile::test
