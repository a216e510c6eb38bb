// What a host can do to the library: call it from its callbacks, fork, and change how floats behave.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cfenv>
#include <thread>

#include "support.hpp"

namespace rastile::test {
namespace {

Image lit_vase(int threads = 4) {
    const Scene scene = load_scene(source_dir / "assets/vase.obj", {.threads = threads});
    const Settings settings{{"size", "150x130"}, {"shadows", "true"}, {"ao", "true"}, {"ambient", "0.1"}};
    return Renderer({threads}).render(scene, make_camera(scene, settings).camera, make_render_options(settings)).color;
}

}  // namespace

TEST_CASE("callbacks and shaders may do parallel work of their own, on more threads than cores") {
    const Scene scene{{square()}};
    const Image big = image_of(600, 600, {white, black, black});
    Renderer renderer({6});
    RenderOptions options = plain(512, 512);
    std::atomic<int> nested = 0;
    const auto stripes = [](const Fragment& fragment) { return glm::vec3(fragment.uv, fragment.pixel.x % 2); };
    options.shader = stripes;
    const Image expected = renderer.render(scene, front_camera(), options).color;

    options.progress = [&](double /*done*/) { return !encode_png(big).empty(); };
    options.shader = [&](const Fragment& fragment) {
        if (fragment.pixel % 64 == glm::ivec2(9)) nested += Texture(big) ? 1 : 0;
        return stripes(fragment);
    };
    CHECK(renderer.render(scene, front_camera(), options).color == expected);
    CHECK(nested >= 64);
}

TEST_CASE("re-entering a renderer throws, and it works again afterwards") {
    const Scene scene{{square({.color = {1, 1, 1}})}};
    Renderer renderer;
    RenderOptions options = plain();
    options.progress = [&](double /*done*/) { return renderer.render(scene, front_camera(), plain()).color.width > 0; };
    CHECK_ERROR(renderer.render(scene, front_camera(), options), "already drawing");
    CHECK(renderer.render(scene, front_camera(), plain()).color.at(8, 8) == white);
}

// AddressSanitizer's own allocator is not safe across such a fork.
TEST_CASE("a child that is forked while another thread renders can render" * doctest::skip(is_sanitized)) {
    const Image expected = lit_vase();
    std::atomic<bool> stop = false;
    std::thread busy([&] {
        while (!stop) lit_vase();
    });
    for (int round = 0; round < 25; ++round) {
        const pid_t child = fork();
        if (child == 0) {
            alarm(20);
            _exit(lit_vase() == expected && Renderer().threads() == 1 ? 0 : 1);
        }
        int status = -1;
        waitpid(child, &status, 0);
        CHECK(status == 0);
    }
    stop = true;
    busy.join();
}

TEST_CASE("the host's rounding mode and traps change nothing, and are left as they were") {
    const Image expected = lit_vase();
    for (const int mode : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
        std::fesetround(mode);
#ifdef __GLIBC__
        std::feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
        const Image image = lit_vase();
        const Scene infinite = load_text("v 1e999 0 0\nv 0 1e300 0\nv 0 0 1\nf 1 2 3\n");
        const int mode_after = std::fegetround();
        std::fesetenv(FE_DFL_ENV);
        CHECK((image == expected && mode_after == mode && !infinite.bounds()));
    }
}

TEST_CASE("a blinding light gives white on every instruction set") {
    for (const char* shader : {"pbr", "phong", "flat"}) {
        for (const Light::Type type : {Light::Type::directional, Light::Type::point}) {
            const Light light{.type = type, .from = {0, 0, 1}, .position = {0.0625, 0.0625, 1e-6}, .intensity = 3e38F};
            for (const Simd simd : supported_simd()) {
                INFO(shader, " on ", to_string(simd));
                const Scene scene{{square({.specular = {1, 1, 1}, .roughness = 0})}};
                CHECK(Renderer({1, simd}).render(scene, front_camera(), lit(shader, light)).color ==
                      image_of(16, 16, {white}));
            }
        }
    }
}

TEST_CASE("arguments that mean nothing are refused") {
    const Image image = image_of(2, 2, {white});
    CHECK_ERROR(compare(image, image, {.tolerance = std::nan("")}), "tolerance");
    CHECK_ERROR(compare(image, image, {.min_psnr = std::nan("")}), "NaN");
    Image mask = image;
    mask.pixels.resize(400, 255);
    CHECK_ERROR(compare(image, image, {.mask = mask}), "the mask's pixels");
    CHECK_ERROR(front_camera().orbited({0, 0, 0}, {0, 0, 0}, 10), "axis");
    CHECK_ERROR(write_npy(TemporaryFolder() / "a.npy", DataImage<float>{-1, -2, 1, {1, 2}}), "size");
}

TEST_CASE("a negative texture scale mirrors a normal map's slopes with it") {
    const Texture leaning(image_of(1, 1, {{204, 128, 230, 255}}), ColorSpace::linear);
    RenderOptions options = plain();
    options.normals = true;
    for (const float scale : {1.0F, -1.0F})
        CHECK_NEAR(draw({{square({.normal_map = {leaning, {scale, 1}}})}}, options).normals.at(8, 8), 0.6 * scale,
                   0.01);
}

}  // namespace rastile::test
