#include <glm/gtc/type_ptr.hpp>

#include "bindings.hpp"
#include "job/setting_readers.hpp"
#include "live_scene.hpp"
#include "model/advice.hpp"
#include "model/loader.hpp"
#include "model/scene_file/scene_description.hpp"

namespace rastile::python {
namespace {

/// The rows of one of a dictionary's arrays, which `kept` keeps alive.
template <class Row, class Number>
std::span<const Row> rows_of(const py::dict& arrays, const char* name, py::list& kept) {
    if (!arrays.contains(name)) return {};
    const auto array = arrays[name].cast<Array<Number>>();
    kept.append(array.owner());
    return array.template rows<const Row>();
}

Texture to_texture(const std::optional<Array<std::uint8_t>>& rgba) {
    return rgba ? Texture(to_image(*rgba)) : Texture();
}

detail::MaterialOverride to_override(const std::string& json) {
    return detail::MaterialOverride(detail::JsonNode::parse(json, "material"));
}

/// Its keys as JSON, and its texture.
using GivenMaterial = std::pair<std::string, std::optional<Array<std::uint8_t>>>;

Mesh make_mesh(const py::dict& arrays, const std::vector<GivenMaterial>& materials, bool cuts_out) {
    py::list kept;
    MeshData data{.positions = rows_of<glm::dvec3, double>(arrays, "vertices", kept),
                  .triangles = rows_of<glm::uvec3, std::uint32_t>(arrays, "faces", kept),
                  .lines = rows_of<glm::uvec2, std::uint32_t>(arrays, "lines", kept),
                  .points = rows_of<std::uint32_t, std::uint32_t>(arrays, "points", kept),
                  .normals = rows_of<glm::vec3, float>(arrays, "normals", kept),
                  .uvs = rows_of<glm::vec2, float>(arrays, "uvs", kept),
                  .colors = rows_of<glm::vec3, float>(arrays, "colors", kept),
                  .uv_indices = rows_of<glm::uvec3, std::uint32_t>(arrays, "uv_indices", kept),
                  .material_indices = rows_of<std::uint32_t, std::uint32_t>(arrays, "material_indices", kept),
                  .alphas = rows_of<float, float>(arrays, "alphas", kept)};
    data.lights_points = !data.normals.empty();
    for (const auto& [json, texture] : materials) {
        Material& material = data.materials.emplace_back();
        if (!data.colors.empty()) material.color = glm::vec3(1);
        material.alpha_mode = cuts_out ? AlphaMode::cutout : AlphaMode::automatic;
        to_override(json).apply_to(material, to_texture(texture));
    }
    const ReleasedGil released;
    return Mesh(data);
}

Mesh with_vertices(const Mesh& mesh, const Array<double>& vertices) {
    const ReleasedGil released;
    return mesh.with_positions(std::span(reinterpret_cast<const glm::dvec3*>(vertices.data()), vertices.size() / 3));
}

std::size_t kept_primitives(const Mesh& mesh) {
    std::size_t kept = 0;
    for (const detail::Cluster& cluster : mesh.internals().clusters) kept += cluster.primitive_count;
    return kept;
}

template <class Vector>
py::object to_rows(const std::vector<Vector>& rows) {
    return to_array<typename Vector::value_type>(rows, {std::ssize(rows), Vector::length()});
}

py::object to_matrix(const glm::dmat4& matrix) { return to_array<double>(std::vector{glm::transpose(matrix)}, {4, 4}); }

py::object bounds_of(LiveScene& scene) {
    const std::optional<Bounds> box = scene.snapshot()->bounds();
    const auto triple = [](const glm::dvec3& point) { return py::make_tuple(point.x, point.y, point.z); };
    return box ? py::object(py::make_tuple(triple(box->min), triple(box->max))) : py::none();
}

template <class Named>
py::list names_of(const std::vector<Named>& things) {
    py::list names;
    for (const Named& thing : things) {
        if constexpr (std::is_same_v<Named, std::string>) {
            names.append(to_text(thing));
        } else {
            names.append(to_text(thing.name));
        }
    }
    return names;
}

LiveScene load_bytes(const py::bytes& model, const Settings& settings, const py::function& read_file) {
    // The caller's exception must come back as it is, and not as a file that could not be read.
    std::exception_ptr raised;
    const auto read = [&](const std::string& name) -> std::optional<std::string> {
        const py::gil_scoped_acquire held;
        try {
            if (!raised) return read_file(fs::path(name)).cast<std::optional<std::string>>();
        } catch (const py::error_already_set&) {
            raised = std::current_exception();
        }
        return std::nullopt;
    };
    const std::string_view bytes = model;
    try {
        const ReleasedGil released;
        Scene scene = load_scene_from_memory(bytes, read, make_load_options(settings));
        if (!raised) return LiveScene(std::move(scene));
    } catch (const Error&) {
        if (!raised) throw;
    }
    std::rethrow_exception(raised);
}

void bind_nodes(py::class_<LiveScene>& scenes) {
    scenes.def("keys", &LiveScene::keys)
        .def("add_mesh", [](LiveScene& scene, const Mesh& mesh) { return scene.add({.instances = {{mesh}}}); })
        .def("add_scene", [](LiveScene& scene, LiveScene& model) { return scene.add(*model.snapshot()); })
        .def("add_light",
             [](LiveScene& scene, const std::string& json) {
                 return scene.add({.lights = {detail::read_light(detail::JsonNode::parse(json, "light"))}});
             })
        .def("unused_id", &LiveScene::unused_id)
        .def("remove", &LiveScene::remove)
        .def("set_parent", &LiveScene::set_parent)
        .def("parent", [](const LiveScene& scene, int key) { return scene.node(key).parent; })
        .def("mesh", &LiveScene::mesh_of, py::return_value_policy::copy)
        .def("set_mesh", &LiveScene::set_mesh)
        .def("placement",
             [](const LiveScene& scene, int key) {
                 const LiveScene::Node& node = scene.node(key);
                 return py::make_tuple(to_matrix(node.pose), node.id, node.visible);
             })
        .def("place",
             [](LiveScene& scene, int key, const Array<double>& pose, std::optional<std::int32_t> id, bool visible) {
                 if (pose.size() != 16) detail::fail("a pose is a 4x4 matrix");
                 scene.place(key, to_pose(pose.data()), id, visible);
             })
        .def("set_material", [](LiveScene& scene, int key, const std::string& name, const std::string& json,
                                const std::optional<Array<std::uint8_t>>& texture) {
            scene.set_material(
                key, {name, std::make_shared<const detail::MaterialOverride>(to_override(json)), to_texture(texture)});
            const bool lacks_uvs = texture && detail::has_texture_without_uvs(scene.node(key).model.instances);
            return lacks_uvs ? std::vector{std::string(detail::texture_without_uvs)} : std::vector<std::string>();
        });
}

}  // namespace

void bind_scenes(py::module_& module) {
    py::class_<Mesh>(module, "Mesh")
        .def(py::init(&make_mesh))
        .def("with_vertices", with_vertices)
        .def("kept_primitives", kept_primitives)
        .def("vertices", [](const Mesh& mesh) { return to_rows(mesh.positions()); })
        .def("faces", [](const Mesh& mesh) { return to_rows(mesh.triangles()); });

    py::class_<LiveScene> scenes(module, "Scene");
    bind_nodes(scenes);
    scenes.def(py::init<>())
        .def("copy", [](const LiveScene& scene) { return scene; })
        .def("pose", &LiveScene::pose)
        .def("moment", &LiveScene::moment)
        .def("bounds", bounds_of)
        .def("files", [](const LiveScene& scene) { return scene.source().files; })
        .def("warnings", [](const LiveScene& scene) { return to_texts(scene.source().warnings); })
        .def("notes", [](const LiveScene& scene) { return to_texts(scene.source().notes); })
        .def("variants", [](const LiveScene& scene) { return names_of(scene.source().variants); })
        .def("scenes", [](const LiveScene& scene) { return names_of(scene.source().scenes); })
        .def("cameras", [](LiveScene& scene) { return names_of(scene.snapshot()->cameras); })
        .def("parts", [](LiveScene& scene) { return names_of(scene.snapshot()->part_names()); })
        .def("materials", [](LiveScene& scene) { return names_of(scene.snapshot()->material_names()); })
        .def("animations",
             [](LiveScene& scene) {
                 const std::shared_ptr<const Scene> snapshot = scene.snapshot();
                 py::list list;
                 for (const Animation& animation : snapshot->animations)
                     list.append(py::make_tuple(to_text(animation.name), animation.seconds));
                 return list;
             })
        .def("instances", [](LiveScene& scene) {
            const std::shared_ptr<const Scene> snapshot = scene.snapshot();
            py::list list;
            for (const Instance& instance : snapshot->instances) {
                if (instance.visible) list.append(py::make_tuple(instance.mesh, to_matrix(instance.model_to_world)));
            }
            return list;
        });

    module.def(
        "load",
        [](const fs::path& path, const Settings& settings) {
            std::vector<LiveScene> variants;
            for (Scene& scene : detail::load_variants_with(path, settings)) variants.emplace_back(std::move(scene));
            return variants;
        },
        WithoutGil());
    module.def("load_bytes", load_bytes);
    module.def(
        "load_as_it_is",
        [](const fs::path& path, const Settings& settings, const std::optional<fs::path>& mirror) {
            return LiveScene(detail::load_mirrored(path, make_load_options(settings), mirror.value_or(fs::path())));
        },
        WithoutGil());
}

}  // namespace rastile::python
