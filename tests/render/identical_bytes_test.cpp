#include "support.hpp"

namespace rastile::test {
namespace {

/// Has textures, cut-outs, bump maps, glass, shadows, occlusion and the ground.
const Scene& still_life() {
    static const Scene scene = load_scene(source_dir / "assets/still-life.scene.json");
    return scene;
}

RenderOptions still_life_options(const Settings& overrides) {
    return make_render_options(merge_settings(still_life().source.settings, overrides));
}

Image cropped(const Image& image, const PixelRect& part) {
    Image crop(part.width, part.height);
    for (int i = 0; i < part.width * part.height; ++i)
        crop.set(i % part.width, i / part.width, image.at(part.x + i % part.width, part.y + i / part.width));
    return crop;
}

}  // namespace

TEST_CASE("every instruction set and thread count gives the same bytes") {
    const std::array cameras{Camera::framing(still_life()), Camera::look_at({-0.6, 0.8, 0.4}, {0.5, 1, -1})};
    int round = 0;
    for (const std::string_view shader : Shader::names()) {
        for (const Camera& camera : cameras) {
            RenderOptions options = still_life_options({{"size", "131x77"}, {"shader", std::string(shader)}});
            options.samples = std::array{1, 4, 8}[round % 3], options.filter = static_cast<Filter>(round % 4),
            options.edges = round % 5 == 4;
            options.ground = round++ < 3;
            options.depth = options.normals = options.object_ids = options.triangle_ids = true;
            const Frame expected = Renderer({1, Simd::scalar}).render(still_life(), camera, options);
            int threads = 7;
            for (const Simd simd : supported_simd()) {
                INFO(shader, " on ", to_string(simd));
                const Frame frame =
                    Renderer({std::exchange(threads, threads / 3 + 1), simd}).render(still_life(), camera, options);
                CHECK(frame.color == expected.color);
                CHECK((frame.depth == expected.depth && frame.normals == expected.normals &&
                       frame.object_ids == expected.object_ids && frame.triangle_ids == expected.triangle_ids));
            }
        }
    }
    CHECK(Renderer({7}).threads() == 7);
}

TEST_CASE("environments are prepared and shaded alike on every instruction set") {
    const Scene scene = load_scene(source_dir / "assets/materials.scene.json");
    DataImage<float> sky{96, 48, 3, std::vector<float>(std::size_t{96} * 48 * 3)};
    Random random(8);
    for (float& value : sky.values) value = static_cast<float>(random.below(500) == 0 ? 900 : random.between(0, 1));
    RenderOptions options{.width = 97, .height = 41, .float_color = true, .environment_background = true};
    options.lights = {{.type = Light::Type::point, .position = {0, 3, 3}, .intensity = 1e30F}, {}};
    options.lights->front().range = 1;
    std::optional<Frame> expected;
    for (const Simd simd : supported_simd()) {
        INFO(to_string(simd));
        options.environment = Environment(sky);
        const Frame frame = Renderer({expected ? 3 : 1, simd}).render(scene, Camera::framing(scene), options);
        if (!expected) expected = frame;
        CHECK((frame.color == expected->color && frame.float_color == expected->float_color));
    }
}

TEST_CASE("rays give the same bytes on every instruction set, thread count and crop") {
    const Scene scene = load_scene(source_dir / "assets/showcase.scene.json");
    const Camera camera = Camera::framing(scene);
    for (const bool traces : {false, true}) {
        RenderOptions options{.width = 90, .height = 70, .shadows = true, .ground = true, .float_color = true};
        options.environment = Environment::studio();
        options.trace = traces;
        const Frame expected = Renderer({1, Simd::scalar}).render(scene, camera, options);
        int threads = 5;
        for (const Simd simd : supported_simd()) {
            INFO(to_string(simd), traces ? ", traced" : "");
            const Frame frame =
                Renderer({std::exchange(threads, threads / 3 + 1), simd}).render(scene, camera, options);
            CHECK(frame.float_color == expected.float_color);
        }
        options.width = 33, options.height = 21;
        options.viewport = Viewport{-37, -29, 90, 70};
        CHECK(Renderer().render(scene, camera, options).color == cropped(expected.color, {37, 29, 33, 21}));
    }
}

TEST_CASE("a viewport that hangs off the image gives that crop of the whole picture") {
    const Camera camera = Camera::look_at({0, 3, 6}, {0, 1, 0});
    for (const char* samples : {"1", "4"}) {
        RenderOptions options = still_life_options({{"size", "401x300"}, {"samples", samples}});
        const Image whole = draw(still_life(), options, camera).color;
        for (const PixelRect part :
             {PixelRect{171, 133, 70, 91}, PixelRect{330, 0, 71, 300}, PixelRect{0, 299, 401, 1}}) {
            options.width = part.width, options.height = part.height;
            options.viewport = Viewport{-1.0 * part.x, -1.0 * part.y, 401, 300};
            CHECK(draw(still_life(), options, camera).color == cropped(whole, part));
        }
    }
}

TEST_CASE("a huge viewport costs only its visible part") {
    RenderOptions options = plain();
    options.viewport = Viewport{-500000 + 8, -500000, 1e6, 1e6};
    const Frame frame = draw({{square({.color = {1, 1, 1}}, moved({1, 0, 0}))}}, options);
    CHECK(compare(image_of(16, 16, {black}), frame.color).differing_box == PixelRect{8, 0, 8, 16});
    CHECK(frame.stats.fragments_shaded == 8 * 16);
}

TEST_CASE("a viewport outside the image, or of no size, draws nothing") {
    for (const Viewport& viewport : {Viewport{16, 0, 9, 9}, Viewport{-20, -20, 9, 9}, Viewport{4, 4, 0, 0},
                                     Viewport{4, 4, 5, 0}, Viewport{1e300, 0, 5, 5}}) {
        RenderOptions options = plain();
        options.viewport = viewport, options.ao = options.ground = true;
        CHECK(draw({{square()}}, options).color == image_of(16, 16, {black}));
    }
}

}  // namespace rastile::test
