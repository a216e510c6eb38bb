// What the fuzzers run. The tests run it too, on every input that once broke it.
#pragma once

#include <map>

#include "rastile/rastile.hpp"

namespace rastile::test {

/// Loads `bytes` as the file of this kind (a folder of the corpus) among fixed others, and renders a small frame.
/// Returns whether that worked. Only an `Error` may stop it.
inline bool load_and_render(std::string_view kind, std::string_view bytes) {
    static const std::string png = [] {
        Image image(3, 2);
        for (int i = 0; i < 6; ++i) image.set(i % 3, i / 3, {40 * i, 128, 255, 51 * i});
        return encode_png(image);
    }();
    std::map<std::string, std::string, std::less<>> files{
        {"obj",
         "mtllib a.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 1\nvt 0 0\nvt 1 0\nvt 1 1\nf 1/1 2/2 3/3 4/1\nl "
         "1 3\n"},
        {"mtl", "newmtl m\nmap_Kd t.png\nbump t.png\nKs 1 1 1\nnewmtl glass\nd 0.5\n"},
        {"scene", R"({"objects": [{"model": "a.obj"}]})"}};
    files[std::string(kind)] = bytes;
    const auto read_file = [&](const std::string& path) -> std::optional<std::string> {
        if (path == "t.png") return kind == "image" ? std::string(bytes) : png;
        if (path == "a.obj" || path == "a.mtl") return files[path.substr(2)];
        return path == "a.json" ? std::optional(files["scene"]) : std::nullopt;
    };
    static Renderer renderer({.threads = 1});
    try {
        const bool is_named_by_obj = kind == "mtl" || kind == "image";
        const LoadOptions loading{.strict = kind == "image", .threads = 1};
        Scene scene = load_scene_from_memory(is_named_by_obj ? files["obj"] : bytes, read_file, loading);
        if (!scene.animations.empty()) scene.pose(0, 0.4);
        Settings settings = merge_settings({{"ao", "true"}}, scene.source.settings);
        settings["size"] = "24x16";
        RenderOptions options = make_render_options(settings);
        // An environment's shadows take a second under the sanitizers.
        if (options.environment.value_or(scene.environment)) options.shadows = options.ground = false;
        options.depth = options.normals = options.object_ids = true;
        const Camera camera = make_camera(scene, settings).camera;
        renderer.render(scene, camera, options);
        encode_svg(scene, camera, options);
        return true;
    } catch (const Error&) {
        return false;
    }
}

}  // namespace rastile::test
