#include <sys/stat.h>

#include "support.hpp"

namespace rastile::test {
namespace {

using namespace std::string_literals;

const std::string textured_square =
    "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
const std::string green_png = encode_png(image_of(1, 1, {{0, 200, 0, 255}}));
const glm::ivec3 green(0, 200, 0), pure_red(255, 0, 0), default_grey(204);

Scene with_material(const std::string& statements, Files files = {}) {
    files["a.mtl"] = "newmtl m\n" + statements;
    files.try_emplace("wood.png", green_png);
    return load_text("mtllib a.mtl\nusemtl m\n" + textured_square, files);
}

Material material_from(const std::string& statements) {
    return with_material(statements).instances[0].mesh.materials().at(0);
}
glm::ivec3 colour_of(const Scene& scene) { return rgb(draw(scene).color, 8, 8); }

}  // namespace

TEST_CASE("material libraries are found however they are named") {
    const std::string library = "newmtl m\nKd 1 0 0\n";
    const TemporaryFolder folder({{"a:b/my car.mtl", library},
                                  {"a:b/sub/a.mtl", library},
                                  {"a:b/other.mtl", "newmtl x\n"},
                                  {"a:b/caf\u00E9.mtl", "\xEF\xBB\xBF" + library}});
    for (const char* start : {"mtllib my car.mtl\nusemtl m", "mtllib \"my car.mtl\" # paint\nusemtl m",
                              "mtllib sub\\a.mtl\nusemtl m # red", "mtllib other.mtl my car.mtl\nusemtl m",
                              "usemtl m\nmtllib C:\\cars\\MY CAR.MTL", "mtllib caf\xE9.mtl\nusemtl m"}) {
        INFO(start);
        folder.write("a:b/model.obj", start + "\n"s + textured_square);
        const Scene scene = load_scene(folder / "a:b/model.obj");
        CHECK(colour_of(scene) == pure_red);
        CHECK(scene.source.warnings.empty());
    }
}

TEST_CASE("a material is bound by its whole name") {
    const Files files{
        {"a.mtl",
         "newmtl Paint\nKd 0 0 1\nnewmtl Paint 2\nKd 1 0 0\nnewmtl Mat #1\nKd 0 0 1\nnewmtl gr\u00FCn\nKd 1 0 0\n"}};
    const auto bound = [&](const std::string& name) {
        return colour_of(load_text("mtllib a.mtl\nusemtl Paint\nusemtl " + name + "\n" + textured_square, files));
    };
    CHECK(bound("Paint 2") == pure_red);
    CHECK(bound("gr\xFCn") == pure_red);
    CHECK(bound("Mat #2") == default_grey);
    CHECK(bound("") == default_grey);
}

TEST_CASE("a missing or broken library or texture is one warning, and the model still renders") {
    const Scene no_library = load_text("mtllib gone.mtl\nusemtl m\n" + textured_square);
    CHECK(colour_of(no_library) == default_grey);
    REQUIRE(no_library.source.warnings.size() == 1);
    CHECK(no_library.source.warnings[0].text() == "<memory>:1: material library 'gone.mtl' was not found");

    const Scene no_texture = with_material("Kd 0 0 0\nmap_Kd gone.png\nmap_Ks gone2.png\n");
    CHECK(colour_of(no_texture) == default_grey);
    REQUIRE(no_texture.source.warnings.size() == 1);
    CHECK(no_texture.source.warnings[0].text() ==
          "a.mtl:3: texture 'gone.png' was not found; likewise 'gone2.png' (2 times)");
    CHECK(
        with_material("map_Kd wood.png", {{"wood.png", "<html>"}}).source.warnings.at(0).message.find("an HTML page") !=
        std::string::npos);
    CHECK(with_material("Kd 1 0 oops").source.warnings.at(0).kind == "bad-material-value");
}

TEST_CASE("colours and placeholders") {
    CHECK(colour_of(with_material("kd 0.2")) == glm::ivec3(51));
    CHECK(colour_of(with_material("KD 1,0 0,2 0 # comment")) == glm::ivec3(255, 51, 0));
    for (const char* statements :
         {"map_Kd wood.png", "map_kd wood.png", "Kd 0 0 0\nMAP_KD wood.png", "map_Kd wood.png\nKd 0.588 0.588 0.588"})
        CHECK(colour_of(with_material(statements)) == green);
    CHECK_NEAR(colour_of(with_material("Kd 1 0.5 1\nmap_Kd wood.png")).g,
               to_level(to_linear(0.5) * to_linear(200 / 255.0)), 0.6);
    CHECK(colour_of(load_text(textured_square, {{"t.png", green_png}}, {.texture = "t.png"})) == green);
    CHECK_ERROR(load_text(textured_square, {}, {.texture = "t.png"}), "t.png");
    CHECK(material_from("Pr 0.25\nPm 1").roughness == 0.25F);
    CHECK(colour_of(with_material("Kd 200 100 50")) == glm::ivec3(200, 100, 50));
    for (const char* statement : {"Kd 200 100 50", "d 50", "Kd: 1 0 0", "map_Kd -type wood.png"})
        CHECK(with_material(statement).source.warnings.at(0).kind == "bad-material-value");
}

TEST_CASE("d wins over Tr, and Tr 1 alone is opaque") {
    CHECK(material_from("Tr 0.25").opacity == 0.75F);
    CHECK(material_from("d 0.5\nTr 0.9").opacity == 0.5F);
    CHECK(material_from("Tr 1\nd 0.5").opacity == 0.5F);
    CHECK(material_from("Tr 1").opacity == 1);
    CHECK(with_material("Tr 1").source.warnings.at(0).line == 2);
    CHECK_NEAR(
        colour_of(with_material("Kd 1 1 1\nmap_d a.png", {{"a.png", encode_png(image_of(1, 1, {{64, 64, 64, 255}}))}}))
            .r,
        to_level(64 / 255.0), 0.6);
}

TEST_CASE("texture options do not swallow the name") {
    for (const char* statement : {"map_Kd -s 2 3 -o 0.5 -clamp on wood.png",
                                  "map_Kd -blendu off -mm 0 1 -o 0.5 0 0 -s 2 3 1 -clamp ON \"wood.png\"",
                                  "map_Kd wood.png -s 2 3 -o 0.5 -clamp on"}) {
        const TextureMap map = material_from(statement).color_map;
        CHECK((map.texture && map.clamp && map.scale == glm::vec2(2, 3) && map.offset == glm::vec2(0.5, 0)));
    }
    CHECK(material_from("bump -bm 0.5 wood.png").normal_strength == 0.5F);
    CHECK(colour_of(with_material("map_Kd -s 2 3 nanosuit.png", {{"nanosuit.png", green_png}})) == green);
    CHECK(material_from("map_Kd -clamp wood.png").color_map.clamp);
}

TEST_CASE("an emissive map stays dark where it is transparent") {
    const std::string half_lit = encode_png(image_of(2, 1, {{0, 0, 0, 0}, white}));
    RenderOptions options = plain();
    options.shader = "phong", options.filter = Filter::nearest;
    const Image image = draw(with_material("Kd 0 0 0\nmap_Ke glow.png", {{"glow.png", half_lit}}), options).color;
    CHECK((image.at(3, 8) == black && image.at(12, 8) == white));
}

TEST_CASE("textures are found by path, and then by base name in any case") {
    const TemporaryFolder folder({{"model.obj", "mtllib a.mtl\nusemtl m\n" + textured_square},
                                  {"wood.png", green_png},
                                  {"tex/oak 2.png", green_png},
                                  {"Textures/Elm.jpg", green_png}});
    for (const char* name :
         {R"(C:\Art\Wood.PNG)", "tex\\oak 2.png", "TEX/Oak 2.png", "'wood.png'", "/home/artist/elm.JPG"}) {
        INFO(name);
        folder.write("a.mtl", "newmtl m\nmap_Kd "s + name);
        CHECK(colour_of(load_scene(folder / "model.obj")) == green);
    }
}

TEST_CASE("a bump map is a height map or a normal map, told from its pixels") {
    const auto normal = [](const Image& map) {
        RenderOptions options = plain();
        options.shader = "normals";
        return glm::dvec3(
                   rgb(draw(with_material("map_Bump b.png", {{"b.png", encode_png(map)}}), options).color, 8, 8)) /
                   127.5 -
               1.0;
    };
    CHECK_NEAR(normal(image_of(1, 1, {{204, 128, 230, 255}})), glm::dvec3(0.6, 0, 0.8), 0.01);
    // Across 256 texels, 64 rises from black to white, each a fiftieth of the width.
    const Image ramps = image_of(256, 1, {{0, 0, 0, 255}, {85, 85, 85, 255}, {170, 170, 170, 255}, white});
    CHECK(std::abs(normal(ramps).y) < 0.01);
    std::vector<glm::u8vec4> slope(256);
    for (int i = 0; i < 256; ++i) slope[i] = {i, i, i, 255};
    CHECK_NEAR(normal(image_of(256, 1, slope)), glm::dvec3(-0.02, 0, 1), 0.01);
}

TEST_CASE("an image header that claims a huge size is refused") {
    std::string png = green_png;
    png.replace(16, 8, "\0\1\0\0\0\1\0\0"s);
    CHECK_ERROR(with_material("map_Kd wood.png", {{"wood.png", png}}),
                "wood.png: the image is 65536x65536, past the limit");
    CHECK_ERROR(decode_image("GIF89a\xFF\xFF\xFF\xFF\0\0\0"s), "past the limit");
}

TEST_CASE("the asset root holds against paths and links, and only regular files are read") {
    const TemporaryFolder folder({{"root/model.obj", "mtllib a.mtl\nusemtl m\n" + textured_square},
                                  {"root2/secret.png", green_png},
                                  {"root/own.png", green_png}});
    fs::create_symlink(folder / "root2/secret.png", folder / "root/link.png");
    fs::create_directory_symlink(folder / "root2", folder / "root/textures");
    REQUIRE(mkfifo((folder / "root/pipe.png").c_str(), 0600) == 0);
    const auto load = [&](const std::string& texture, const fs::path& root) {
        folder.write("root/a.mtl", "newmtl m\nmap_Kd " + texture);
        return load_scene(folder / "root/model.obj", {.asset_root = root});
    };
    for (const std::string& name :
         {"../root2/secret.png"s, (folder / "root2/secret.png").string(), "link.png"s, "textures/secret.png"s}) {
        CHECK(colour_of(load(name, {})) == green);
        CHECK(colour_of(load(name, folder / "root")) == default_grey);
        CHECK(load(name, folder / "root").source.warnings.at(0).message.ends_with("outside the asset root"));
    }
    CHECK(colour_of(load("own.png", folder / "root/")) == green);
    CHECK(load("pipe.png", {}).source.warnings.at(0).message.ends_with("not a regular file"));

    for (const char* json : {R"({"objects": [{"model": "link.png"}]})", R"({"render": {"texture": "link.png"}})",
                             R"({"render": {"depth": "../d.npy"}})", R"({"render": {"depth": "d{frame}.npy"}})",
                             R"({"render": {"asset-root": ".."}})"}) {
        folder.write("root/s.json", json);
        CHECK_ERROR(load_scene(folder / "root/s.json", {.asset_root = folder / "root"}), "outside the asset root");
    }
}

}  // namespace rastile::test
