// What the fuzzers run. The tests run it too, on every input that once broke it.
#pragma once

#include <libdeflate.h>

#include <map>

#include "rastile/rastile.hpp"

namespace rastile::test {

/// A fuzzer cannot get a change past a checksum, so it changes the files, with form feeds between them.
inline std::string as_archive(std::string_view files, const std::string& picture, std::string_view kind) {
    const auto bytes_of = [](std::size_t number, int count) {
        std::string bytes;
        for (int i = 0; i < count; ++i) bytes += static_cast<char>(number >> 8 * i);
        return bytes;
    };
    std::string archive, directory;
    std::size_t count = 0;
    const auto add = [&](const std::string& name, std::string_view content) {
        const std::string sizes = bytes_of(libdeflate_crc32(0, content.data(), content.size()), 4) +
                                  bytes_of(content.size(), 4) + bytes_of(content.size(), 4) + bytes_of(name.size(), 4);
        directory +=
            "PK\1\2" + std::string(12, '\0') + sizes + std::string(10, '\0') + bytes_of(archive.size(), 4) + name;
        archive += "PK\3\4" + std::string(10, '\0') + sizes + name + std::string(content);
        ++count;
    };
    const auto next = [&] {
        const std::string_view part = files.substr(0, files.find('\f'));
        files.remove_prefix(std::min(part.size() + 1, files.size()));
        return part;
    };
    add("t.png", picture);
    if (kind == "3mf") {
        add("_rels/.rels", "<Relationships/>");
        for (const char* name :
             {"3D/3dmodel.model", "3D/b.model", "Metadata/model_settings.config", "Metadata/Slic3r_PE.config"}) {
            if (!files.empty()) add(name, next());
        }
    }
    // In any other archive, each file follows its name.
    while (kind != "3mf" && !files.empty()) {
        const std::string name(next());
        add(name, next());
    }
    return archive + directory + "PK\5\6" + std::string(6, '\0') + bytes_of(count, 2) + bytes_of(directory.size(), 4) +
           bytes_of(archive.size(), 6);
}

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
    const bool is_image = kind == "image" || kind == "ktx2";
    const bool is_archive = kind == "3mf" || kind == "zip";
    const std::string archive = is_archive && !bytes.starts_with("PK") ? as_archive(bytes, png, kind) : "";
    if (!archive.empty()) bytes = archive;
    files[std::string(kind)] = bytes;
    const auto read_file = [&](const std::string& path) -> std::optional<std::string> {
        if (path == "t.png") return is_image ? std::string(bytes) : png;
        if (path == "a.obj" || path == "a.mtl") return files[path.substr(2)];
        return path == "a.json" ? std::optional(files["scene"]) : std::nullopt;
    };
    static Renderer renderer({.threads = 1});
    try {
        const bool is_named_by_obj = kind == "mtl" || is_image;
        const LoadOptions loading{.strict = is_image, .threads = 1};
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
