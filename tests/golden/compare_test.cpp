#define RASTILE_GOLDEN_DIR (rastile::test::source_dir / "tests/golden/images")
#include "rastile/doctest.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("a comparison finds the count, the worst pixel, the box and the PSNR") {
    const Image expected = image_of(10, 10, {{100, 100, 100, 255}});
    Image actual = expected;
    CHECK((compare(expected, actual).passed && std::isinf(compare(expected, actual).psnr)));
    actual.set(2, 3, {100, 101, 100, 255}), actual.set(6, 4, {100, 100, 97, 255});
    const Comparison result = compare(expected, actual);
    CHECK((!result.passed && result.differing_pixels == 2 && result.worst_difference == 3 &&
           result.worst_pixel == glm::ivec2(6, 4)));
    CHECK(result.differing_box == PixelRect{2, 3, 5, 2});
    CHECK_NEAR(result.psnr, 10 * std::log10(255.0 * 255 * 300 / 10), 1e-9);
    CHECK((rgb(result.diff, 6, 4) == glm::ivec3(255, 0, 0) && result.diff.at(0, 0).g > 175));

    const auto passes = [&](const Settings& settings) {
        return compare(expected, actual, make_compare_options(settings)).passed;
    };
    CHECK((passes({{"tolerance", "3"}}) && !passes({{"tolerance", "2"}})));
    CHECK((passes({{"max-pixels", "2"}}) && !passes({{"max-pixels", "1"}})));
    CHECK((passes({{"max-pixels", "2%"}}) && !passes({{"max-pixels", "1.9%"}})));
    CHECK((passes({{"min-psnr", "62"}}) && !passes({{"min-psnr", "63"}}) &&
           !passes({{"min-psnr", "62"}, {"tolerance", "1"}})));
    CHECK((passes({{"min-ssim", "0.99"}}) && !passes({{"min-ssim", "1"}})));

    Image mask = image_of(10, 10, {black});
    mask.set(6, 4, white);
    CHECK(compare(expected, actual, {.mask = mask}).differing_box == PixelRect{2, 3, 1, 1});
    CHECK(compare(expected, Image(10, 9)).summary() == "the sizes differ: expected 10x10, actual 10x9");
}

TEST_CASE("alpha counts, but colour under zero alpha does not") {
    CHECK(compare(image_of(1, 1, {{1, 2, 3, 0}}), image_of(1, 1, {{9, 9, 9, 0}})).passed);
    CHECK_FALSE(compare(image_of(1, 1, {{1, 2, 3, 255}}), image_of(1, 1, {{1, 2, 3, 254}})).passed);
}

TEST_CASE("anti-aliasing can be ignored, but not a dot or a moved edge") {
    const auto scene = [](double x) {
        return Scene{{square({.color = {1, 1, 1}}, moved({x, 0, 0}, glm::dvec3(0.5)) * turned(20, {0, 0, 1}))}};
    };
    RenderOptions smooth = plain(48, 48);
    smooth.samples = 8;
    const Image hard = draw(scene(0), plain(48, 48)).color;
    const CompareOptions lenient{.ignore_antialiasing = true};
    CHECK_FALSE(compare(hard, draw(scene(0), smooth).color).passed);
    CHECK(compare(hard, draw(scene(0), smooth).color, lenient).passed);
    CHECK_FALSE(compare(hard, draw(scene(2.0 / 48), plain(48, 48)).color, lenient).passed);
    Image dotted = hard;
    dotted.set(24, 24, {128, 128, 128, 255});
    CHECK(compare(hard, dotted, lenient).differing_pixels == 1);
}

TEST_CASE("data compares with a numeric tolerance") {
    const DataImage<float> expected{2, 1, 1, {1, NAN}};
    CHECK(compare(expected, {2, 1, 1, {1.25F, NAN}}, {.tolerance = 0.25}).passed);
    CHECK_FALSE(compare(expected, {2, 1, 1, {1.25F, NAN}}, {.tolerance = 0.2}).passed);
    CHECK_FALSE(compare(expected, {2, 1, 1, {1, 0}}, {.tolerance = 1e30}).passed);
    CHECK_FALSE(compare(DataImage<std::int32_t>{1, 1, 1, {1 << 30}}, {1, 1, 1, {(1 << 30) + 1}}).passed);
}

TEST_CASE("SSIM gives nothing for a window in which a number became NaN or infinite") {
    DataImage<float> expected{8, 7, 1, std::vector<float>(56, 1)};
    expected.values[3] = INFINITY;
    for (const float lost : {NAN, INFINITY}) {
        DataImage<float> actual = expected;
        actual.values[0] = lost;  // in one of the two windows
        CHECK_NEAR(compare(expected, actual).ssim, 0.5, 1e-9);
        std::ranges::fill(actual.values, lost);
        CHECK_FALSE(compare(expected, actual, {.min_ssim = 0.5}).passed);
    }
}

TEST_CASE("exactly the allowed percentage of pixels may differ") {
    const DataImage<std::int32_t> expected{100, 100, 1, std::vector<std::int32_t>(10'000)};
    DataImage<std::int32_t> actual = expected;
    std::fill_n(actual.values.begin(), 57, 1);
    CHECK(compare(expected, actual, {.max_percent = 0.57}).passed);
    CHECK_FALSE(compare(expected, actual, {.max_percent = 0.569}).passed);
}

TEST_CASE("a background of the largest float does not widen golden data's tolerance") {
    const TemporaryFolder folder;
    const auto depth = [](float near) { return DataImage<float>{2, 1, 1, {near, std::numeric_limits<float>::max()}}; };
    check_golden_data(depth(1), folder / "a", {}, true);
    CHECK(check_golden_data(depth(std::nextafter(1.0F, 2.0F)), folder / "a").ok());
    CHECK_FALSE(check_golden_data(depth(2), folder / "a").ok());
}

TEST_CASE("golden IDs are any 32-bit integers, and nothing else") {
    const TemporaryFolder folder;
    const DataImage<std::int32_t> ids{3, 1, 1, {INT32_MIN, 1, INT32_MAX}};
    check_golden_data(ids, folder / "a", {}, true);
    CHECK(check_golden_data(ids, folder / "a").ok());
    write_npy(folder / "a.golden.npy", DataImage<float>{1, 1, 1, {1.5F}});
    CHECK_FALSE(check_golden_data(DataImage<std::int32_t>{1, 1, 1, {1}}, folder / "a").ok());
    write_png(folder / "a.golden.npy", Image(1, 1));
    const std::string message = check_golden_data(ids, folder / "a").message;
    CHECK(message.starts_with((folder / "a.golden.npy").string() + ": this is a PNG image, not a .npy array"));
}

TEST_CASE("a golden check fails, leaves its evidence, and updates only on request") {
    const TemporaryFolder folder;
    const Image first = image_of(2, 2, {{10, 10, 10, 255}}), close = image_of(2, 2, {{12, 10, 10, 255}}),
                far = image_of(2, 2, {white});
    CHECK_FALSE(check_golden(first, folder / "a").ok());
    CHECK_FALSE(fs::exists(folder / "a.golden.png"));
    CHECK(check_golden(first, folder / "a", {}, true).status == GoldenResult::Status::updated);
    CHECK(check_golden(close, folder / "a", {.tolerance = 2}, true).status == GoldenResult::Status::passed);
    CHECK(read_image(folder / "a.golden.png") == first);

    const GoldenResult failure = check_golden(far, folder / "a");
    CHECK(failure.message.starts_with("4 of 4 pixels differ"));
    CHECK(failure.message.ends_with((folder / "a.diff.png").string()));
    CHECK(read_image(failure.actual) == far);
    CHECK(check_golden(close, folder / "a").ok());
    CHECK_FALSE(fs::exists(failure.diff));
}

TEST_CASE("a user's shader with a vertex hook matches its golden image") {
    const Scene scene = load_scene(source_dir / "assets/knot.obj");
    const Shader banded = [](const Fragment& fragment) {
        return fragment.color * (fragment.normal.y > 0 ? 1.0F : 0.25F);
    };
    const auto inflate = [](const Vertex& vertex) { return vertex.position + vertex.normal * 0.0625F; };
    CHECK_GOLDEN(
        draw(scene, {.width = 96, .height = 72, .shader = banded.with_vertex_hook(inflate)}, Camera::framing(scene))
            .color,
        "user-shader", {.tolerance = 0});
}

}  // namespace rastile::test
