#include "raster/reference_rasterizer.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("every sRGB byte survives a texture, a material, a vertex colour and the background") {
    Image ramp(16, 16);
    for (int i = 0; i < 256; ++i) ramp.set(i % 16, i / 16, {i, 255 - i, i * 7 % 256, 255});
    for (const Filter filter : {Filter::nearest, Filter::bilinear, Filter::trilinear, Filter::anisotropic}) {
        RenderOptions options = plain();
        options.filter = filter;
        CHECK(draw({{square({.color = {1, 1, 1}, .color_map = {Texture(ramp)}})}}, options).color == ramp);
    }
    const std::vector<glm::vec3> positions{{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}};
    const std::vector<glm::uvec3> triangle{{0, 1, 2}};
    for (int i = 0; i < 256; i += 3) {
        const glm::ivec3 bytes(i, std::min(i + 1, 255), std::min(i + 2, 255));
        const std::vector<glm::vec3> colors(3, glm::vec3(bytes) / 255.0F);
        RenderOptions options = plain(1, 1);
        options.samples = 4, options.background = {bytes, 255};
        CHECK(rgb(draw({}, options).color, 0, 0) == bytes);
        CHECK(rgb(draw({{square({.color = colors[0]})}}, plain(1, 1)).color, 0, 0) == bytes);
        CHECK(
            rgb(draw({{{Mesh({.positions = positions, .triangles = triangle, .colors = colors})}}}, plain(1, 1)).color,
                0, 0) == bytes);
    }
}

TEST_CASE("multisampling counts the standard positions, and resolves in linear light") {
    for (const int samples : {4, 8}) {
        for (int sixteenths = 0; sixteenths < 16; ++sixteenths) {
            const double edge = (sixteenths + 0.5) / 16;
            const auto covered = std::ranges::count_if(sample_positions(samples),
                                                       [&](const glm::ivec2& at) { return at.x <= sixteenths; });
            const double share = static_cast<double>(covered) / samples;
            const Scene scene{{square({.color = {1, 1, 0}}, moved({2 * edge - 3, 0, 0}, {2, 2, 1}))}};
            RenderOptions options = plain(1, 1);
            options.samples = samples;
            CHECK_NEAR(draw(scene, options).color.at(0, 0).r, to_level(share), 0.51);
            options.background = {9, 9, 9, 0};
            CHECK_NEAR(draw(scene, options).color.at(0, 0),
                       covered > 0 ? glm::dvec4(255, 255, 0, 255 * share) : glm::dvec4(0), 0.51);
        }
    }
}

TEST_CASE("transparency is exact in any order, also where surfaces cross") {
    const Instance red = square({.color = {1, 0, 0}, .opacity = 0.5F}, turned(-20, {0, 1, 0})),
                   blue = square({.color = {0, 0, 1}, .opacity = 0.5F});
    for (const int samples : {1, 4, 8}) {
        RenderOptions options = plain();
        options.samples = samples;
        const Image image = draw({{red, blue}}, options).color;
        CHECK(rgb(image, 12, 8) == glm::ivec3(188, 0, 137));
        CHECK(rgb(image, 3, 8) == glm::ivec3(137, 0, 188));
        CHECK(draw({{blue, red}}, options).color == image);
        CHECK(rgb(draw({{red, blue, square({.color = {0, 1, 0}}, moved({0, 0, 0.05}))}}, options).color, 12, 8) ==
              glm::ivec3(188, 188, 0));
        options.background = glm::u8vec4(0);
        CHECK_NEAR(draw({{red, blue}}, options).color.at(12, 8),
                   glm::dvec4(to_level(2.0 / 3), 0, to_level(1.0 / 3), 191.25), 0.51);
    }
}

TEST_CASE("forty layers blend like the geometric series") {
    Scene scene;
    for (int i = 0; i < 40; ++i)
        scene.instances.push_back(square({.color = {i % 2, 1, 0}, .opacity = 0.05F}, moved({0, 0, -0.1 * i})));
    const double all = 1 - std::pow(0.95, 40);
    CHECK_NEAR(rgb(draw(scene).color, 5, 5), glm::dvec3(to_level(all * 0.95 / 1.95), to_level(all), 0), 0.6);
}

}  // namespace rastile::test
