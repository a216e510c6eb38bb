#include "support.hpp"

namespace rastile::test {
namespace {

using namespace std::string_literals;

const std::string three_vertices = "v -1 -1 0\nv 1 -1 0\nv 0 1 0\n";
const std::string one_triangle = three_vertices + "f 1 2 3\n";

Image picture(const std::string& obj, const Files& files = {}) {
    RenderOptions options = plain();
    options.shader = "phong";
    return draw(load_text(obj, files), options).color;
}

std::string widen(const std::string& text, std::size_t unit, bool big_endian) {
    std::string wide;
    for (const char c : text) wide += big_endian ? std::string(unit - 1, '\0') + c : c + std::string(unit - 1, '\0');
    return wide;
}

glm::vec3 normal_at(const Scene& scene, int x, int y) {
    RenderOptions options = plain();
    options.normals = true;
    const DataImage<float> normals = draw(scene, options).normals;
    return {normals.at(x, y, 0), normals.at(x, y, 1), normals.at(x, y, 2)};
}

}  // namespace

TEST_CASE("every spelling of an OBJ file gives the clean file's picture") {
    const Image clean = picture(one_triangle);
    REQUIRE(clean.at(8, 8) != black);
    for (const std::string& text :
         {"\xEF\xBB\xBF" + one_triangle, "\xFF\xFE" + widen(one_triangle, 2, false),
          "\xFE\xFF" + widen(one_triangle, 2, true), widen(one_triangle, 2, false),
          "\xFF\xFE\0\0"s + widen(one_triangle, 4, false), "# caf\xE9\n" + one_triangle + "\0\x1A"s,
          "v -1 -1 0\r\nv 1 -1 0\r\nv 0 1 0\r\nf 1 2 3"s, "v -1 -1 0\rv 1 -1 0\rv 0 1 0\rf 1 2 3\r"s,
          "v -1 -1 \\\n0\nv 1 -1\\\r\n0\nv 0 1 0\nf 1 2 \\ \n 3\n"s, "# from C:\\models\\\n" + one_triangle,
          "v -1 -1 0 # a b c\nv 1 -1 0#1 2 3\nv 0 1 0\nf 1 2 3 # lid\n"s,
          "  V\t-1  -1 0 1\n\n\tv +1 -1. .0\nv 0e0 1D0 0\nF 1 2 3\n"s,
          "v -1,0 -1,0 0,0\nv 1, -1, 0\nv 0\u00A01 0\nf 1 2 3\n"s, "v \u22121 -1 0\nv 1 -1 0\nv 0 1 0\nf -3 -2 -1\n"s,
          "f 1 2 3\n" + three_vertices, three_vertices + "usemtl\nf 1 2 3\n"}) {
        INFO(text);
        CHECK(picture(text) == clean);
        CHECK(load_text(text).source.warnings.empty());
    }
    CHECK(load_text("v 1,5 0,25 2,0\n").bounds().value_or(Bounds{}).min == glm::dvec3(1.5, 0.25, 2));
}

TEST_CASE("a file that is no OBJ is named for what it is") {
    CHECK_ERROR(load_text("<!DOCTYPE html><html>"), "an HTML page");
    CHECK_ERROR(load_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\n"), "Git LFS pointer");
    CHECK_ERROR(load_text("\x64\x86\x05\0\1\2"s), "compiler's object file");
    CHECK_ERROR(load_text(""), "an empty file");
    CHECK_ERROR(load_text("# only a comment\n"), "no vertices");
    CHECK_ERROR(load_text("newmtl a\nKd 1 1 1\n"), "material library");
    CHECK_ERROR(load_scene(source_dir / "missing.obj"), "missing.obj: cannot read it: No such file");
}

TEST_CASE("a bad statement is an error with its line") {
    CHECK_ERROR(load_text(three_vertices + "f 1 2 99\n"), ":4: vertex index 99 is out of range");
    CHECK_ERROR(load_text(three_vertices + "f -9 1 2\n"), ":4: vertex index -9");
    CHECK_ERROR(load_text(three_vertices + "\nf 0 1 2\n"), ":5: vertex index 0");
    CHECK_ERROR(load_text(three_vertices + "f 1 2 4294967299\n"), ":4: the index in '4294967299'");
    CHECK_ERROR(load_text(three_vertices + "f 1 2 3x\n"), ":4: '3x' is not a vertex index");
    CHECK_ERROR(load_text("v 1 2 \\\n 3\nv 1,234.5 0 0\n"), ":3: '1,234.5' is not a number");
    CHECK_ERROR(load_text("v 1 2\n"), ":1: 'v' needs 3 numbers");
}

TEST_CASE("a file of many chunks keeps its indices, state and line numbers") {
    std::string text = "mtllib a.mtl\r\nusemtl red\r\n";
    for (int i = 0; i < 9000; ++i)
        text += "v -1 -1 0\r\nv 1 -1 \\\r\n0\r\nv 0 1 " + std::to_string(i) + "e-4\r\nf -3 \\\r\n-2 -1/7\r\n";
    const Scene scene = load_text(text, {{"a.mtl", "newmtl red\nKd 1 0 0"}});
    RenderOptions options = plain();
    options.triangle_ids = true;
    const Frame frame = draw(scene, options);
    CHECK(frame.triangle_ids.at(8, 4) == 8999);
    CHECK(rgb(frame.color, 8, 4) == glm::ivec3(255, 0, 0));
    REQUIRE(scene.source.warnings.size() == 1);
    CHECK(scene.source.warnings[0].text() ==
          "<memory>:7: 'vt' number 7 does not exist, and is treated as absent (9000 times)");
    CHECK_ERROR(load_text(text + "f 1 2 27001\n"), ":54003: vertex index");
    CHECK_ERROR(load_text(text + "v x\n"), ":54003: 'x'");
}

TEST_CASE("missing attributes are absent, with a warning that strict mode makes an error") {
    for (const char* face : {"f 1/0/1 2/0/1 3/0/1", "f 1// 2// 3//", "f 1/5 2/5 3/5", "f 1//2 2//2 3//-2"}) {
        const std::string text = three_vertices + "vn 0 0 1\n" + face;
        CHECK(picture(text) == picture(one_triangle));
        CHECK(load_text(text).source.warnings.at(0).line == 5);
        CHECK_ERROR(load_text(text, {}, {.strict = true}), ":5: ");
    }
}

TEST_CASE("unusable normals keep their slots and are computed") {
    for (const char* normal : {"nan nan nan", "1.#IND -1.#IND 1.#QNAN", "0 0 0"}) {
        const std::string start = three_vertices + "vn " + normal + "\nvn 0.6 0 0.8\n";
        CHECK(normal_at(load_text(start + "f 1//1 2//1 3//1"), 8, 8) == glm::vec3(0, 0, 1));
        CHECK_NEAR(normal_at(load_text(start + "f 1//2 2//2 3//2"), 8, 8), glm::vec3(0.6, 0, 0.8), 1e-4);
    }
}

TEST_CASE("faces on a vertex that is not finite are skipped, and leave the bounds alone") {
    for (const char* number : {"nan", "1e39", "-inf"}) {
        const Scene scene = load_text(three_vertices + "v " + number + " 0 0\nv 50 50 50\nf 4 1 2 5\nf 1 2 3\n");
        CHECK(scene.instances[0].mesh.triangle_count() == 1);
        CHECK(scene.bounds().value_or(Bounds{}).max == glm::dvec3(1, 1, 0));
        CHECK(scene.source.warnings.at(0).kind == "non-finite-vertex");
    }
}

TEST_CASE("survey coordinates keep their precision and their meaning") {
    const Scene scene = load_text(
        "v 0 0 0\nv 500000.012 5400000.034 12\nv 500000.212 5400000.034 12\nv 500000.112 5400000.234 12\nf 2 3 4\n");
    CHECK_NEAR(scene.bounds().value_or(Bounds{}).min, glm::dvec3(500000.012, 5400000.034, 12), 1e-6);
    CHECK(draw(scene, plain(), {moved({500000.112, 5400000.134, 13}), Orthographic{0.2}}).color ==
          draw(load_text(one_triangle)).color);
}

TEST_CASE("vertex colours, to 1, to 255 and from ZBrush") {
    const auto colour = [](const std::string& text) { return rgb(draw(load_text(text + "f 1 2 3\n")).color, 8, 8); };
    CHECK(colour("v -1 -1 0 1 0.2 0\nv 1 -1 0 1 0.2 0\nv 0 1 0 1 0.2 0 1\n") == glm::ivec3(255, 51, 0));
    CHECK(colour("v -1 -1 0 255 128 0\nv 1 -1 0 255 128 0\nv 0 1 0 255 128 0\n") == glm::ivec3(255, 128, 0));
    CHECK(colour(three_vertices + "#MRGB ff1080c0ff1080c0\n#MRGB 001080c0\n") == glm::ivec3(0x10, 0x80, 0xC0));
}

TEST_CASE("computed normals follow smoothing groups, or else the crease angle") {
    // A roof whose ridge runs down the middle of the picture.
    const auto at_ridge = [](double drop, const char* left, const char* right) {
        const std::string text = fmt::format(
            "v 0 -1 0\nv 0 1 0\nv -1 -1 {0}\nv -1 1 {0}\nv 1 -1 {0}\nv 1 1 {0}\n{1}\nf 3 1 2 4\n{2}\nf 1 5 6 2\n",
            -drop, left, right);
        return normal_at(load_text(text), 8, 8).x / (drop / std::hypot(drop, 1));
    };
    CHECK_NEAR(at_ridge(0.2, "", ""), 1.0 / 16, 0.01);
    CHECK_NEAR(at_ridge(1, "", ""), 1, 1e-4);
    CHECK_NEAR(at_ridge(1, "s 1", "s 1"), 1.0 / 16, 0.01);
    CHECK_NEAR(at_ridge(0.2, "s 1", "s 2"), 1, 1e-3);
    CHECK_NEAR(at_ridge(0.2, "s off", "s 0"), 1, 1e-3);
}

TEST_CASE("a crease stays sharp at the hub of a large fan") {
    // A half disc that faces the camera, fanned from a corner that it shares with a wall at right angles.
    std::string text = "v 0 0 0\nv 9 0 0\nv -9 0 0\nv 0 0 -9\nf 1 4 2\nf 1 3 4\n";
    for (int i = 0; i <= 600; ++i) {
        text += fmt::format("v {} {} 0\n", 9 * std::cos(i * M_PI / 600), 9 * std::sin(i * M_PI / 600));
        if (i > 0) text += "f 1 -2 -1\n";
    }
    CHECK_NEAR(normal_at(load_text(text), 8, 7), glm::dvec3(0, 0, 1), 1e-4);
}

TEST_CASE("a face that is wound against its smoothing group keeps its own side") {
    const Scene scene = load_text("v 0 0 0\nv 9 0 0\nv 0 9 0\nv -9 -9 0\ns 1\nf 1 3 2\nf 1 3 4\nf 1 4 2\n");
    CHECK_NEAR(normal_at(scene, 9, 6), glm::dvec3(0, 0, 1), 1e-4);
}

TEST_CASE("of two faces back to back, the one that faces the camera shows") {
    const Files files{{"a.mtl", "newmtl red\nKd 1 0 0\nnewmtl white\nKd 1 1 1\n"}};
    const std::string corners = "mtllib a.mtl\nv -30 -31 -7\nv 33 -29 3\nv 41 5 9\nv 28 34 8\nv -32 30 -2\n";
    for (const char* faces :
         {"usemtl red\nf 5 4 2 1\nusemtl white\nf 1 2 4 5", "usemtl red\nf 3 2 1 5 4\nusemtl white\nf 1 2 3 4 5"}) {
        CHECK(draw(load_text(corners + faces, files), plain(50, 50), Camera::look_at({1, 1, 5}, {0, 0, 0})).color ==
              image_of(50, 50, {white}));
    }
}

TEST_CASE("lines, points and bare vertices are kept, and objects numbered") {
    const Mesh mixed = load_text(one_triangle + "l 1 2 3 1\np 1 2\n").instances[0].mesh;
    CHECK(glm::ivec3(mixed.triangle_count(), mixed.line_count(), mixed.point_count()) == glm::ivec3(1, 3, 2));
    CHECK(load_text(three_vertices).instances[0].mesh.point_count() == 3);

    RenderOptions options = plain();
    options.object_ids = true;
    for (const char* keyword : {"o", "g"}) {
        const Scene scene = load_text(
            three_vertices + fmt::format("v 0 -1 0\n{0} unused\n{0} left\nf 1 4 3\n{0} right\nf 4 2 3\n", keyword));
        const DataImage<std::int32_t> ids = draw(scene, options).object_ids;
        CHECK(glm::ivec2(ids.at(6, 12), ids.at(9, 12)) == glm::ivec2(0, 1));
    }
    CHECK(load_text("v 1 2 3\n", {}, {.up_axis = UpAxis::z}).bounds().value_or(Bounds{}).min == glm::dvec3(1, 3, -2));
}

}  // namespace rastile::test
