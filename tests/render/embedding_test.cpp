#include <future>

#include "support.hpp"

namespace rastile::test {

TEST_CASE("viewports share a host's buffer, and its padding is left alone") {
    constexpr std::ptrdiff_t stride = 4 * 8 + 3;
    std::vector<std::uint8_t> memory(4 * stride, 7);
    const ImageView bottom_up{&memory[3 * stride], 8, 4, -stride};
    Renderer renderer;
    RenderOptions options = plain();
    options.viewport = Viewport{0, 0, 2, 2};
    renderer.render_into(bottom_up, {{square({.color = {1, 0, 0}})}}, front_camera(), options);
    options.viewport = Viewport{6, 2, 4, 4};
    renderer.render_into(bottom_up, {{square({.color = {0, 1, 0}})}}, front_camera(), options);
    const auto at = [&](std::ptrdiff_t x, int y) {
        return glm::ivec2(memory[(3 - y) * stride + 4 * x], memory[(3 - y) * stride + 4 * x + 1]);
    };
    CHECK(at(1, 1) == glm::ivec2(255, 0));
    CHECK(at(7, 3) == glm::ivec2(0, 255));
    CHECK(std::ranges::count(memory, 7) == 4 * stride - 32);
    CHECK_ERROR(renderer.render_into({memory.data(), 8, 4, 8}, {}, {}), "stride");
}

TEST_CASE("an instance moves between frames, and a frame's memory is reused") {
    Scene scene{{square({.color = {1, 1, 1}}, moved({-1, 0, 0}))}};
    Renderer renderer;
    Frame frame;
    renderer.render(scene, front_camera(), plain(), frame);
    const std::uint8_t* memory = frame.color.pixels.data();
    CHECK((frame.color.at(2, 8) == white && frame.color.at(13, 8) == black));
    scene.instances[0].model_to_world = moved({1, 0, 0});
    renderer.render(scene, front_camera(), plain(), frame);
    CHECK((frame.color.at(2, 8) == black && frame.color.at(13, 8) == white));
    CHECK(frame.color.pixels.data() == memory);
}

TEST_CASE("progress rises to 1, and can cancel") {
    const Scene scene{{square()}};
    Renderer renderer;
    std::vector<double> reports;
    RenderOptions options{.width = 200, .height = 200, .shadows = true, .ao = true};
    options.progress = [&](double done) { return reports.push_back(done), true; };
    const Image finished = renderer.render(scene, front_camera(), options).color;
    CHECK((std::ranges::is_sorted(reports) && reports.size() > 16 && reports.back() == 1));

    int calls = 0;
    options.progress = [&](double /*done*/) { return ++calls < 3; };
    CHECK_THROWS_AS(renderer.render(scene, front_camera(), options), Cancelled);
    CHECK(calls == 3);
    options.progress = nullptr;
    CHECK(renderer.render(scene, front_camera(), options).color == finished);
}

TEST_CASE("renderers on different threads share one scene") {
    const Scene scene = load_scene(source_dir / "assets/vase.obj");
    const auto picture = [&](int view) {
        return Renderer({2})
            .render(scene, Camera::framing(scene, {.azimuth = 40.0 * view}),
                    {.width = 150, .height = 150, .shadows = true})
            .color;
    };
    std::array<std::future<Image>, 4> running;
    for (int view = 0; view < 4; ++view) running[view] = std::async(std::launch::async, picture, view);
    for (int view = 0; view < 4; ++view) CHECK(running[view].get() == picture(view));
}

TEST_CASE("a PNG in memory keeps every byte") {
    for (const Image& image : {image_of(5, 3, {{1, 2, 3, 4}, {250, 0, 9, 255}}), image_of(1, 7, {white, black})})
        CHECK(decode_image(encode_png(image)) == image);
}

TEST_CASE("a PNG of many strips keeps every byte, from flat colour to noise") {
    Random random(8);
    for (const int one_in : {1, 2, 5, 40, 3000}) {
        Image image(301, 500);
        for (std::uint8_t& byte : image.pixels) byte = random.below(one_in) == 0 ? random.below(256) : 7;
        CHECK(decode_image(encode_png(image)) == image);
    }
}

TEST_CASE("a background picture hides the environment, also through a distorting lens") {
    constexpr glm::u8vec4 blue{0, 0, 255, 255};
    RenderOptions options = plain();
    options.environment = Environment::white();
    options.environment_background = true;
    options.background_image = std::make_shared<const Image>(image_of(1, 1, {blue}));
    for (const double k1 : {0.0, 0.1})
        CHECK(draw({}, options, {.lens = Intrinsics{16, 16, 7.5, 7.5}, .distortion = {k1}}).color.at(8, 8) == blue);
}

}  // namespace rastile::test
