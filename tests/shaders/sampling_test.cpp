#include <atomic>

#include "shading/programs/floats.hpp"
#include "support.hpp"

namespace rastile::test {
namespace {

/// Calls `use` with one batch of fragments, and with the first of them in the plain form.
void in_a_shader(const std::function<void(const Fragments&, const Fragment&)>& use) {
    RenderOptions options = plain(4, 4);
    options.shader = [&](const Fragment& f) {
        if (f.internals.index == 0) use(Fragments(*f.internals.inputs, 0), f);
        return f.color;
    };
    Renderer({.threads = 1}).render({.instances = {square()}}, front_camera(), options);
}

glm::vec4 color_at(const Rgbas& colors, std::size_t i) {
    return {colors.rgb.x[i], colors.rgb.y[i], colors.rgb.z[i], colors.alpha[i]};
}

Texture data_texture(int width, int height, const std::vector<glm::u8vec4>& pixels) {
    return Texture(image_of(width, height, pixels), ColorSpace::linear);
}

}  // namespace

TEST_CASE("wrap modes and mip levels follow arithmetic") {
    const Texture ramp = data_texture(4, 1, {{0, 0, 0, 255}, {40, 0, 0, 255}, {80, 0, 0, 255}, {200, 0, 0, 255}});
    const auto red = [&](Wrap wrap, float u, float level) {
        return Fragment().sample({.texture = ramp, .wrap_u = wrap}, {u, 0.5F}, level).r * 255;
    };
    CHECK_NEAR(red(Wrap::repeat, 1.375F, 0), 40, 0.01);
    CHECK_NEAR(red(Wrap::mirror, 1.375F, 0), 80, 0.01);
    CHECK_NEAR(red(Wrap::clamp, 1.375F, 0), 200, 0.01);
    CHECK_NEAR(red(Wrap::clamp, 0.25F, 1), 20, 0.01);
    CHECK_NEAR(red(Wrap::clamp, 0.25F, 1.5F), 50, 0.01);
    CHECK_NEAR(red(Wrap::clamp, 0.25F, 99), 80, 0.01);
}

TEST_CASE("one point is sampled exactly as a batch is, whatever its numbers") {
    Random random(8);
    std::vector<glm::u8vec4> pixels(37 * 20UL);
    for (glm::u8vec4& pixel : pixels)
        pixel = {random.below(256), random.below(256), random.below(256), 1 + random.below(255)};
    const Texture texture(image_of(37, 20, pixels));
    const auto numbers = [&](double reach) {
        Floats values;
        for (float& value : values.values) value = static_cast<float>(random.between(-reach, reach));
        for (const float wild : {std::nanf(""), 1e30F, -std::numeric_limits<float>::infinity()})
            values[random.below(Floats::size)] = wild;
        return values;
    };
    in_a_shader([&](const Fragments& many, const Fragment& one) {
        for (int round = 0; round < 30; ++round) {
            const TextureMap map{.texture = texture,
                                 .scale = {1 + round % 2, 1},
                                 .offset = {0, round % 4 * 0.3F},
                                 .wrap_u = Wrap(round % 3),
                                 .wrap_v = Wrap(round / 3 % 3)};
            const Floats2 at{numbers(3), numbers(3)}, dx{numbers(0.1), numbers(0.1)}, dy{numbers(0.05), numbers(0.05)};
            const Floats levels = numbers(7);
            const Rgbas by_changes = many.sample(map, at, dx, dy), by_levels = many.sample(map, at, levels);
            for (std::size_t i = 0; i < Floats::size; ++i) {
                const glm::vec2 point(at.x[i], at.y[i]);
                REQUIRE(one.sample(map, point, {dx.x[i], dx.y[i]}, {dy.x[i], dy.y[i]}) == color_at(by_changes, i));
                REQUIRE(one.sample(map, point, levels[i]) == color_at(by_levels, i));
            }
        }
    });
}

TEST_CASE("sampling at the UVs gives the same as at any point") {
    const Scene vase = load_scene(source_dir / "assets/vase.obj");
    const Texture other(image_of(5, 7, {black, white, {9, 99, 199, 255}}));
    std::atomic<int> differing = 0;
    RenderOptions options = plain(90, 90);
    options.shader = [&](const Fragment& f) {
        for (const Texture& texture : {f.material->color_map.texture, other}) {
            for (const glm::vec2 at : {f.uv, f.uv * 2.5F, f.pixel.y % 2 == 0 ? f.uv : f.uv + 0.1F})
                differing += f.sample(texture, at) != f.sample({texture}, at, f.uv_dx, f.uv_dy) ? 1 : 0;
        }
        return f.color;
    };
    CHECK(draw(vase, options, Camera::framing(vase)).stats.fragments_shaded > 1000);
    CHECK(differing == 0);
}

TEST_CASE("a cube map is laid out as OpenGL's is") {
    CubeMap cube;
    for (std::uint8_t face = 0; face < 6; ++face)
        cube.faces[face] =
            data_texture(2, 2, {{face, 0, 0, 255}, {face, 1, 0, 255}, {face, 0, 1, 255}, {face, 1, 1, 255}});
    // Toward each face's second column and second row, from the specification's table.
    const std::array<glm::vec3, 6> directions{
        {{2, -1, -1}, {-2, -1, 1}, {1, 2, 1}, {1, -2, -1}, {1, -1, 2}, {-1, -1, -2}}};
    Floats3 all = glm::vec3(std::nanf(""));
    for (std::size_t i = 0; i < 6; ++i)
        all.x[i] = directions[i].x, all.y[i] = directions[i].y, all.z[i] = directions[i].z;
    in_a_shader([&](const Fragments& many, const Fragment& one) {
        const Rgbas sharp = many.sample(cube, all, 0.0F),
                    blurred = many.sample(cube, all, glm::vec3(9, -9, 27), glm::vec3(0));
        for (std::size_t face = 0; face < 6; ++face) {
            CHECK_NEAR(color_at(sharp, face) * 255.0F, glm::dvec4(face, 1, 1, 255), 0.01);
            CHECK_NEAR(color_at(blurred, face) * 255.0F, glm::dvec4(face, 0.5, 0.5, 255), 0.01);
            CHECK(one.sample(cube, directions[face], 0) == color_at(sharp, face));
        }
    });
}

TEST_CASE("arithmetic on batches follows that on floats, with the same bits for every instruction set") {
    Random random(9);
    Floats a, b;
    for (std::size_t i = 0; i < Floats::size; ++i)
        a[i] = static_cast<float>(random.between(-1, 3)), b[i] = static_cast<float>(random.between(0, 9));
    const auto results = [&](Simd simd) {
        detail::compute_floats_with(simd);
        const Floats3 vector(a, b, 2.0F);
        return std::array{a * b - a / b,
                          clamp(a, 0.0F, 1.0F),
                          step(a, b),
                          floor(-a) + abs(a),
                          sqrt(b),
                          pow(a, b),
                          dot(normalize(vector), mix(vector, glm::vec3(0), 0.5F))};
    };
    const auto found = results(Simd::scalar), widest = results(Simd::automatic);
    for (std::size_t i = 0; i < Floats::size; ++i) {
        const double x = a[i], y = b[i];
        const std::array expected{
            x * y - x / y, std::clamp(x, 0.0, 1.0),       y < x ? 0.0 : 1.0,      std::floor(-x) + std::abs(x),
            std::sqrt(y),  std::pow(std::max(x, 0.0), y), std::hypot(x, y, 2) / 2};
        for (std::size_t k = 0; k < expected.size(); ++k) {
            CHECK_NEAR(found[k][i], expected[k], 1e-4 * std::abs(expected[k]) + 1e-6);
            CHECK(found[k][i] == widest[k][i]);
        }
    }
}

}  // namespace rastile::test
