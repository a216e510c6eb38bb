#include "support.hpp"

namespace rastile::test {
namespace {

/// A floor at z = 0, and above it a square whose shadow falls on x and y from −0.5 to 0.5.
Scene shadow_scene(double scale, const Material& caster = {}) {
    const glm::dmat4 all = moved({}, glm::dvec3(scale));
    return {{square({.color = {1, 1, 1}}, all), square(caster, all * moved({2, 0, 1}, {0.5, 0.5, 1}))}};
}

}  // namespace

TEST_CASE("point and spot lights fall off with distance and angle") {
    const Scene scene{{square({.color = {1, 1, 1}})}};
    const glm::dvec3 position(0.0625, -0.0625, 2);
    const Image point =
        draw(scene, lit("phong", {.type = Light::Type::point, .position = position, .intensity = 2})).color;
    const Image spot = draw(scene, lit("phong", {.type = Light::Type::spot,
                                                 .position = position,
                                                 .target = {0.0625, -0.0625, 0},
                                                 .angle = 15,
                                                 .intensity = 2}))
                           .color;
    CHECK(point.at(8, 8).r == 188);
    CHECK_NEAR(point.at(0, 8).r, to_level(2 / 5.0 * 2 / std::sqrt(5.0)), 0.6);
    CHECK(spot.at(6, 8) == point.at(6, 8));
    CHECK(spot.at(3, 8) == black);
}

TEST_CASE("shadows fall where they should, with no acne, at any scale") {
    for (const double scale : {1e-4, 1.0, 1e5}) {
        const Light sun{.from = {2, 0, 1}};
        const Light spot{.type = Light::Type::spot,
                         .position = glm::dvec3(40, 0, 20) * scale,
                         .target = {0, 0, 0},
                         .angle = 3,
                         .intensity = static_cast<float>(2000 * scale * scale)};
        for (const Light& light : {sun, spot}) {
            RenderOptions options = lit("phong", light, 0.1F, 64);
            const Camera camera{moved({0, 0, 5 * scale}), Orthographic{2 * scale}};
            const Image open = draw(shadow_scene(scale), options, camera).color;
            options.shadows = true;
            const Image shadowed = draw(shadow_scene(scale), options, camera).color;
            const PixelRect box = compare(open, shadowed).differing_box;
            const double half = light.type == Light::Type::spot ? 16 * 20.0 / 19 : 16;  // a spot's rays spread
            CHECK_NEAR(glm::ivec4(box.x, box.y, box.x + box.width, box.y + box.height),
                       32.0 + glm::dvec4(-half, -half, half, half), 2);
            CHECK_NEAR(shadowed.at(32, 32).r, to_level(0.1), 0.6);
        }
    }
}

TEST_CASE("a shadow starts at the foot of its caster, and a cut-out lets light through") {
    RenderOptions options = lit("phong", {.from = {1, 0, 1}}, 0.1F, 64);
    options.shadows = true;
    const Image wall =
        draw({{square({.color = {1, 1, 1}}), square({}, moved({0, 0, 0.5}, glm::dvec3(0.5)) * turned(90, {0, 1, 0}))}},
             options)
            .color;
    CHECK_NEAR(wall.at(30, 32).r, to_level(0.1), 0.6);
    CHECK_NEAR(wall.at(32, 32).r, to_level(0.1 + std::sqrt(0.5)), 0.6);

    options.lights = {{.from = {2, 0, 1}}};
    const Image leaf =
        draw(shadow_scene(1, {.color_map = {Texture(image_of(2, 1, {{0, 0, 0, 0}, white}))}}), options).color;
    CHECK_NEAR(leaf.at(24, 32).r, to_level(0.1 + std::sqrt(0.2)), 0.6);
    CHECK_NEAR(leaf.at(40, 32).r, to_level(0.1), 0.6);
}

TEST_CASE("a translucent surface casts an even shadow, about as dark as it is opaque") {
    RenderOptions options = lit("phong", {.from = {2, 0, 1}}, 0, 64);
    options.shadows = true;
    for (const float opacity : {0.05F, 0.2F, 0.4F, 0.6F, 0.8F, 0.95F}) {
        const Image image = draw(shadow_scene(1, {.opacity = opacity}), options).color;
        CHECK_NEAR(to_linear(image.at(32, 32).r / 255.0) / std::sqrt(0.2), 1 - opacity, 0.11);
        for (int i = 20; i < 44; ++i) CHECK_NEAR(image.at(i, 63 - i).r, image.at(32, 32).r, 1);
    }
}

TEST_CASE("a shadow stays sharp on a floor a thousand times as wide, also in a crop") {
    Scene scene = shadow_scene(1);
    scene.instances[0].model_to_world = moved({}, glm::dvec3(1000));
    RenderOptions options = lit("phong", {.from = {2, 0, 1}}, 0.1F, 128);
    options.shadows = true;
    const Camera camera = Camera::look_at({0, -3, 1}, {0, 0, 0}, {0, 0, 1});  // the horizon is in view
    const Image image = draw(scene, options, camera).color;
    const auto level_at = [&](double x) {
        const glm::ivec2 pixel = Pipeline(camera, {0, 0, 128, 128}).project({x, 0, 0}).pixel;
        return image.at(pixel.x, pixel.y).r;
    };
    for (const double side : {-1, 1}) {
        CHECK_NEAR(level_at(0.45 * side), to_level(0.1), 0.6);
        CHECK_NEAR(level_at(0.55 * side), to_level(0.1 + std::sqrt(0.2)), 0.6);
    }
    options.height = 1, options.viewport = Viewport{0, -64, 128, 128};
    const Image row = draw(scene, options, camera).color;
    for (int x = 0; x < 128; ++x) CHECK(row.at(x, 0) == image.at(x, 64));
}

TEST_CASE("the ground shows only its shadow, also on a transparent background") {
    const Scene wall{{square({}, moved({}, glm::dvec3(0.5)))}};
    Camera above = Camera::look_at({0, 5, 0}, {0, 0, 0});
    above.lens = Orthographic{2};
    RenderOptions options = lit("phong", {.from = {0, 1, -1}});
    options.ground = true, options.background = white;
    const Image opaque = draw(wall, options, above).color;
    CHECK_NEAR(opaque.at(8, 12).r, to_level(0.35), 0.6);
    CHECK((opaque.at(8, 3) == white && opaque.at(1, 12) == white));
    options.background = glm::u8vec4(0);
    const Image clear = draw(wall, options, above).color;
    CHECK_NEAR(clear.at(8, 12), glm::dvec4(0, 0, 0, 0.65 * 255), 0.6);
    CHECK(clear.at(8, 3).a == 0);
}

TEST_CASE("the ground's shadow stays sharp when another object is far away") {
    const Scene walls{{square({}, moved({}, glm::dvec3(0.5))), square({}, moved({900, 0, 900}, glm::dvec3(0.5)))}};
    Camera above = Camera::look_at({0, 5, 0}, {0, 0, 0});
    above.lens = Orthographic{2};
    RenderOptions options = lit("phong", {.from = {0, 1, -1}});
    options.ground = true, options.background = white;
    const Image image = draw(walls, options, above).color;
    CHECK_NEAR(image.at(4, 12).r, to_level(0.35), 0.6);
    CHECK((image.at(3, 12) == white && image.at(8, 7) == white));
}

TEST_CASE("ambient occlusion darkens a crease and leaves a plane alone") {
    RenderOptions options = lit("phong", {.intensity = 0}, 1, 256);
    options.ao = true;
    const Material matte{.color = {1, 1, 1}};
    const auto leaf = [&](double side) {
        return square(matte, turned(-45 * side, {0, 1, 0}) * moved({2 * side, 0, 0}, glm::dvec3(2)));
    };
    CHECK(draw({{square(matte, turned(50, {0, 1, 0}) * moved({}, glm::dvec3(3)))}}, options).color ==
          image_of(256, 256, {white}));
    const Image corner = draw({{leaf(-1), leaf(1)}}, options).color;
    CHECK(corner.at(127, 128).r < 215);
    CHECK(corner.at(127, 128).r < corner.at(120, 128).r);
    CHECK(corner.at(60, 128) == white);
}

}  // namespace rastile::test
