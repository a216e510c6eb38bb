#include "raster/reference_rasterizer.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("a two-valued alpha cuts out, and a graded opacity map blends") {
    const Texture holed(image_of(2, 1, {{255, 255, 255, 0}, white})), graded(image_of(1, 1, {{0, 0, 0, 64}}));
    for (const Material& material : {Material{.color = {1, 1, 1}, .color_map = {.texture = holed, .clamp = true}},
                                     Material{.color = {1, 1, 1}, .opacity_map = {.texture = holed, .clamp = true}}}) {
        const Image image = draw({{square(material), square({.color = {1, 0, 0}}, moved({0, 0, -1}))}}).color;
        CHECK(rgb(image, 7, 8) == glm::ivec3(255, 0, 0));
        CHECK(rgb(image, 8, 8) == glm::ivec3(255));
    }
    CHECK_NEAR(draw({{square({.color = {1, 1, 1}, .opacity = 0.5F, .opacity_map = {graded}})}}).color.at(8, 8).r,
               to_level(0.5 * 64 / 255), 0.51);
}

TEST_CASE("the colour under zero alpha leaves no fringe, magnified or minified") {
    for (const int side : {5, 8, 90}) {
        const Texture holes(image_of(side, side, {white, white, {0, 0, 0, 0}, white, white, white, {9, 0, 0, 0}}));
        RenderOptions options = plain(24, 24);
        options.samples = 4, options.background = white;
        CHECK(draw({{square({.color = {1, 1, 1}, .color_map = {holes}})}}, options).color == image_of(24, 24, {white}));
    }
}

TEST_CASE("each filter does its own arithmetic, in linear light") {
    const auto row = [](Filter filter, const TextureMap& map) {
        RenderOptions options = plain();
        options.filter = filter;
        return draw({{square({.color = {1, 1, 1}, .color_map = map})}}, options).color;
    };
    const Texture two(image_of(2, 1, {black, white}));
    CHECK(row(Filter::nearest, {two}).at(7, 0) == black);
    CHECK_NEAR(row(Filter::bilinear, {two}).at(7, 0).r, to_level(7.5 / 8 - 0.5), 0.51);
    CHECK_NEAR(row(Filter::bilinear, {two}).at(0, 0).r, to_level(0.5 - 0.5 / 8), 0.51);
    CHECK(row(Filter::bilinear, {.texture = two, .clamp = true}).at(0, 0) == black);
    CHECK(row(Filter::nearest, {.texture = two, .scale = {2, 1}, .offset = {0.5, 0}}).at(1, 0) == white);

    // Stripes finer than a pixel average to half the light, also from an odd size.
    CHECK(row(Filter::trilinear, {.texture = two, .scale = {100, 1}}).at(5, 5).r == 188);
    CHECK_NEAR(row(Filter::trilinear, {.texture = Texture(image_of(3, 1, {black, black, white})), .scale = {100, 1}})
                   .at(5, 5)
                   .r,
               to_level(1.0 / 3), 0.51);

    // Squeezed 8 times in v alone, stripes of one pixel in u blur away unless the filter is anisotropic.
    const TextureMap squeezed{.texture = Texture(image_of(16, 16, {black, white})), .scale = {1, 8}};
    CHECK(row(Filter::trilinear, squeezed).at(5, 5).r == 188);
    CHECK(row(Filter::anisotropic, squeezed).at(5, 5) == white);
}

TEST_CASE("trilinear filtering blends two levels") {
    // At √2 texels a pixel the level of detail is one half. Level 0 is white at this pixel, and level 1 is grey.
    const TextureMap map{.texture = Texture(image_of(2, 1, {black, white})),
                         .scale = {std::sqrt(0.5F), 0},
                         .offset = {0.75F - std::sqrt(0.125F), 0}};
    CHECK_NEAR(draw({{square({.color = {1, 1, 1}, .color_map = map})}}, plain(1, 1)).color.at(0, 0).r, to_level(0.75),
               0.6);
}

}  // namespace rastile::test
