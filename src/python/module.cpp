// The compiled half of the Python package. rastile/__init__.py turns keyword arguments into `Settings`.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "rastile/rastile.hpp"

namespace py = pybind11;
using namespace rastile;

namespace {

namespace fs = std::filesystem;
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

/// Messages hold file names, which need not be UTF-8.
py::str to_text(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

py::list to_texts(const std::vector<Warning>& warnings) {
    py::list texts;
    for (const Warning& warning : warnings) texts.append(to_text(warning.text()));
    return texts;
}

template <class Vector>
std::span<const Vector> rows_of(const std::optional<Array<typename Vector::value_type>>& array,
                                const std::string& name) {
    if (!array) return {};
    if (array->ndim() != 2 || array->shape(1) != Vector::length())
        throw py::value_error(name + " must have the shape (N, " + std::to_string(Vector::length()) + ")");
    return {reinterpret_cast<const Vector*>(array->data()), static_cast<std::size_t>(array->shape(0))};
}

Image to_image(const Array<std::uint8_t>& rgba) {
    if (rgba.ndim() != 3 || rgba.shape(2) != 4) throw py::value_error("an image must have the shape (H, W, 4)");
    Image image(static_cast<int>(rgba.shape(1)), static_cast<int>(rgba.shape(0)));
    std::copy_n(rgba.data(), image.pixels.size(), image.pixels.begin());
    return image;
}

Scene from_arrays(const Array<double>& vertices, const Array<std::uint32_t>& faces,
                  const std::optional<Array<float>>& normals, const std::optional<Array<float>>& uvs,
                  const std::optional<Array<float>>& colors, const std::optional<Array<std::uint8_t>>& texture) {
    MeshData data{.positions = rows_of<glm::dvec3>(vertices, "vertices"),
                  .triangles = rows_of<glm::uvec3>(faces, "faces"),
                  .normals = rows_of<glm::vec3>(normals, "normals"),
                  .uvs = rows_of<glm::vec2>(uvs, "uvs"),
                  .colors = rows_of<glm::vec3>(colors, "colors")};
    const Image image = texture ? to_image(*texture) : Image();
    const py::gil_scoped_release released;
    if (texture) data.materials = {{.color = glm::vec3(1), .color_map = {Texture(image)}}};
    return {.instances = {{Mesh(data)}}};
}

Frame render(const Scene& scene, const Settings& overrides, bool depth, bool normals, bool object_ids,
             bool triangle_ids) {
    check_settings(overrides);
    const Settings settings = merge_settings(scene.source.settings, overrides);
    RenderOptions options = make_render_options(settings);
    options.depth = depth, options.normals = normals, options.object_ids = object_ids,
    options.triangle_ids = triangle_ids;
    Frame frame = Renderer(make_renderer_options(settings)).render(scene, make_camera(scene, settings).camera, options);
    frame.warnings.insert(frame.warnings.begin(), scene.source.warnings.begin(), scene.source.warnings.end());
    return frame;
}

void save(const Frame& frame, const fs::path& path) {
    if (path.has_extension() && path.extension() != ".png" && path.extension() != ".PNG")
        throw Error(path.string() + ": a frame is saved as a .png file");
    write_png(path, frame.color);
}

/// A getter for an array that views the frame's memory, and keeps the frame alive.
template <class T>
auto data_view(DataImage<T> Frame::*member) {
    return [member](const py::object& owner) -> py::object {
        const DataImage<T>& data = owner.cast<const Frame&>().*member;
        if (data.values.empty()) return py::none();
        std::vector<py::ssize_t> shape{data.height, data.width};
        if (data.channels > 1) shape.push_back(data.channels);
        return py::array_t<T>(shape, data.values.data(), owner);
    };
}

void bind_scene(py::module_& module) {
    py::class_<Scene>(module, "Scene", "A loaded model or scene. It never changes, so threads may share it.")
        .def_property_readonly(
            "bounds",
            [](const Scene& scene) -> py::object {
                const std::optional<Bounds> box = scene.bounds();
                const auto triple = [](const glm::dvec3& point) { return py::make_tuple(point.x, point.y, point.z); };
                return box ? py::object(py::make_tuple(triple(box->min), triple(box->max))) : py::none();
            })
        .def_property_readonly("warnings", [](const Scene& scene) { return to_texts(scene.source.warnings); });
    module.def(
        "load",
        [](const fs::path& path, const Settings& settings) { return load_scene(path, make_load_options(settings)); },
        WithoutGil());
    module.def("from_arrays", from_arrays);
}

void bind_frame(py::module_& module) {
    py::class_<Frame>(module, "Frame", "A rendered picture and its data. The arrays are views, not copies.")
        .def_property_readonly(
            "color",
            [](const py::object& owner) {
                const Image& image = owner.cast<const Frame&>().color;
                return py::array_t<std::uint8_t>({image.height, image.width, 4}, image.pixels.data(), owner);
            })
        .def_property_readonly("depth", data_view(&Frame::depth))
        .def_property_readonly("normals", data_view(&Frame::normals))
        .def_property_readonly("object_ids", data_view(&Frame::object_ids))
        .def_property_readonly("triangle_ids", data_view(&Frame::triangle_ids))
        .def_property_readonly("warnings", [](const Frame& frame) { return to_texts(frame.warnings); })
        .def("__array__",
             [](const py::object& frame, const py::args& arguments, const py::kwargs& keywords) {
                 return py::module_::import("numpy").attr("asarray")(frame.attr("color"), *arguments, **keywords);
             })
        .def("__repr__",
             [](const Frame& frame) {
                 return py::str("<rastile.Frame {}x{}>").format(frame.color.width, frame.color.height);
             })
        .def("save", save, py::arg("path"), WithoutGil())
        .def("png",
             [](const Frame& frame) {
                 std::string png;
                 {
                     const py::gil_scoped_release released;
                     png = encode_png(frame.color);
                 }
                 return py::bytes(png);
             })
        .def("_repr_png_", [](const py::object& frame) { return frame.attr("png")(); });
    module.def("render", render, WithoutGil());
}

py::tuple check_against_golden(const Array<std::uint8_t>& rgba, const fs::path& stem, const Settings& settings) {
    const Image image = to_image(rgba);
    GoldenResult result;
    {
        const py::gil_scoped_release released;
        CompareOptions options = make_compare_options(settings);
        if (!settings.contains("tolerance")) options.tolerance = golden_tolerance;
        result = check_golden(image, stem, options, golden_update_requested());
    }
    return py::make_tuple(result.ok(), to_text(result.message));
}

void bind_batches(py::module_& module) {
    using PlainJob = std::tuple<fs::path, fs::path, Settings>;
    module.def(
        "plan_batch",
        [](const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings) {
            std::vector<PlainJob> jobs;
            for (const Job& job : plan_batch(inputs, out_dir, settings))
                jobs.emplace_back(job.input, job.output, job.settings);
            return jobs;
        },
        WithoutGil());
    module.def(
        "run_batch_job",
        [](const PlainJob& job, bool skip_existing) {
            return run_batch_job({std::get<0>(job), std::get<1>(job), std::get<2>(job)}, skip_existing).json;
        },
        WithoutGil());
}

}  // namespace

PYBIND11_MODULE(_core, module) {
    const auto numpy = py::module_::import("numpy").attr("__version__").cast<std::string>();
    if (std::stoi(numpy) >= RASTILE_NUMPY_END)
        throw py::import_error("NumPy " + numpy +
                               " is too new for the pybind11 that built rastile; update that and rebuild");
    module.attr("version") = version();
    static const py::handle error_type = py::exception<Error>(module, "Error", PyExc_ValueError).release();
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const Error& error) {
            PyErr_SetObject(error_type.ptr(), to_text(error.what()).ptr());
        }
    });
    bind_scene(module);
    bind_frame(module);
    bind_batches(module);
    module.def("check_golden", check_against_golden);
}
