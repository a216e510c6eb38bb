#include <charconv>
#include <set>

#include "commands.hpp"
#include "console.hpp"
#include "job/frame_recipe.hpp"
#include "json_output.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "rastile/settings.hpp"

namespace rastile::cli {
namespace {

Scene load_if_given(const Arguments& arguments) {
    check_settings(arguments.render);
    return arguments.input.empty() ? Scene{} : load_scene_with(arguments.input, arguments.render);
}

ModelTransform model_transform(const Arguments& arguments, const Scene& scene) {
    const bool is_placed = arguments.from == "model" && scene.instances.size() == 1;
    glm::dmat4 matrix = is_placed ? scene.instances[0].model_to_world : glm::dmat4(1);
    if (arguments.model_matrix.empty()) return ModelTransform(matrix);
    if (arguments.from != "model") throw Error("--model-matrix needs --from model");
    const std::vector<double> numbers = parse_numbers("model-matrix", arguments.model_matrix, 16);
    for (int i = 0; i < 16; ++i) matrix[i / 4][i % 4] = numbers[i];
    return ModelTransform(matrix);
}

struct Counts {
    std::size_t triangles = 0, vertices = 0, lines = 0, points = 0, materials = 0, meshes = 0;

    /// Geometry counts once for each instance, and materials once for each mesh.
    explicit Counts(const Scene& scene) {
        std::set<const std::vector<Material>*> seen;
        for (const Instance& instance : scene.instances) {
            const Mesh& mesh = instance.mesh;
            triangles += mesh.triangle_count();
            vertices += mesh.vertex_count();
            lines += mesh.line_count();
            points += mesh.point_count();
            if (!seen.insert(&mesh.materials()).second) continue;
            materials += std::ranges::count_if(mesh.materials(),
                                               [](const Material& material) { return !material.name.empty(); });
            ++meshes;
        }
    }
};

Json describe_warnings(const std::vector<Warning>& warnings) {
    Json list = Json::array();
    for (const Warning& warning : warnings)
        list.push_back({{"kind", warning.kind},
                        {"message", warning.message},
                        {"file", warning.file},
                        {"line", warning.line},
                        {"count", warning.count}});
    return list;
}

void print_details(const Scene& scene) {
    const auto print = [](std::string_view label, std::string text) {
        std::ranges::replace_if(
            text, [](unsigned char c) { return c < ' '; }, '?');
        fmt::print("{:<11}{}\n", label, text);
    };
    const SceneSource& source = scene.source;
    print("format", source.format);
    for (std::size_t i = 0; i < source.scenes.size(); ++i) print("scene", fmt::format("{} {}", i, source.scenes[i]));
    for (std::size_t i = 0; i < scene.cameras.size(); ++i)
        print("camera", fmt::format("{} {}", i, scene.cameras[i].name));
    for (std::size_t i = 0; i < scene.animations.size(); ++i)
        print("animation", fmt::format("{} {} ({:.4g} s)", i, scene.animations[i].name, scene.animations[i].seconds));
    for (std::size_t i = 0; i < source.variants.size(); ++i)
        print("variant", fmt::format("{} {}", i, source.variants[i]));
    for (const std::string& name : scene.part_names()) print("part", name);
    for (const std::string& name : scene.material_names()) print("material", name);
    for (const std::string& extension : source.extensions) print("extension", extension);
    for (const std::filesystem::path& texture : source.textures) print("texture", texture.string());
    for (const Warning& warning : source.warnings) print("warning", warning.text());
    for (const Warning& note : source.notes) print("note", note.text());
}

}  // namespace

ExitStatus project(const Arguments& arguments) {
    const std::vector<double> numbers = parse_numbers("point", arguments.point, 3);
    const glm::dvec3 point(numbers[0], numbers[1], numbers[2]);
    const Scene scene = load_if_given(arguments);
    const ModelTransform model = model_transform(arguments, scene);
    Settings settings = arguments.render;
    const auto is_pose = [&](const SettingInfo& info) {
        return info.group == "Pose" && settings.contains(std::string(info.name));
    };
    // With nothing to frame and no pose, camera space is world space.
    if (arguments.input.empty() && std::ranges::none_of(render_settings(), is_pose))
        settings["camera-to-world"] = "1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1";

    using Origin = ScreenConvention::Origin;
    using PixelCenter = ScreenConvention::PixelCenter;
    const ScreenConvention convention{arguments.origin == "top-left" ? Origin::top_left : Origin::bottom_left,
                                      arguments.pixel_center == "half" ? PixelCenter::half : PixelCenter::integer};
    const detail::FrameRecipe recipe(scene, settings, {{.color = false}});
    Viewport viewport = detail::viewport_of(recipe.options);
    // The flag counts from the top, as it does for `render`.
    if (convention.origin == Origin::bottom_left) viewport.y = recipe.options.height - viewport.y - viewport.height;
    const Pipeline pipeline(recipe.starts(scene).front().camera, viewport, convention);

    if (arguments.from == "ndc") {
        const glm::dvec3 screen = pipeline.viewport.apply(point);
        print_json({{"ndc", to_array(point)},
                    {"screen", to_array(screen)},
                    {"pixel", to_array(pipeline.viewport.pixel_at(screen))},
                    {"visible", std::ranges::all_of(numbers, [](double value) { return std::abs(value) <= 1; })}});
        return success;
    }
    const PointTrace trace = pipeline.project(model.apply(point));
    print_json({{"world", to_array(trace.world)},
                {"camera", to_array(trace.camera)},
                {"clip", to_array(trace.clip)},
                {"ndc", to_array(trace.ndc)},
                {"screen", to_array(trace.screen)},
                {"pixel", std::isfinite(trace.screen.x + trace.screen.y) ? to_array(trace.pixel) : Json()},
                {"visible", trace.visible}});
    return success;
}

ExitStatus info(const Arguments& arguments) {
    const Scene scene = load_scene(arguments.input, make_load_options(arguments.render));
    const Counts counts(scene);
    const std::optional<Bounds> bounds = scene.bounds();
    Json report{{"triangles", counts.triangles},
                {"vertices", counts.vertices},
                {"lines", counts.lines},
                {"points", counts.points},
                {"materials", counts.materials},
                {"meshes", counts.meshes},
                {"instances", scene.instances.size()},
                {"lights", scene.lights.size()}};
    if (!arguments.json) {
        for (const auto& count : report.items()) fmt::print("{:<11}{}\n", count.key(), count.value().dump());
        if (bounds)
            fmt::print("{:<11}{:.9g}, {:.9g}, {:.9g} to {:.9g}, {:.9g}, {:.9g}\n", "bounds", bounds->min.x,
                       bounds->min.y, bounds->min.z, bounds->max.x, bounds->max.y, bounds->max.z);
        print_details(scene);
        return success;
    }
    report["bounds"] = bounds ? Json{{"min", to_array(bounds->min)}, {"max", to_array(bounds->max)}} : Json();
    report["format"] = scene.source.format;
    report["scenes"] = scene.source.scenes;
    for (const char* list : {"cameras", "animations", "textures"}) report[list] = Json::array();
    for (const NamedCamera& camera : scene.cameras) report["cameras"].push_back(camera.name);
    for (const Animation& animation : scene.animations)
        report["animations"].push_back({{"name", animation.name}, {"seconds", animation.seconds}});
    report["variants"] = scene.source.variants;
    report["part_names"] = scene.part_names();
    report["material_names"] = scene.material_names();
    report["extensions"] = scene.source.extensions;
    for (const std::filesystem::path& texture : scene.source.textures) report["textures"].push_back(texture.string());
    report["warnings"] = describe_warnings(scene.source.warnings);
    report["notes"] = describe_warnings(scene.source.notes);
    print_json(report);
    return success;
}

}  // namespace rastile::cli
