#include "base/loading_settings.hpp"
#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace rastile;
    using namespace rastile::python;
    module.attr("version") = version();
    static const py::handle error_type = py::exception<Error>(module, "Error", PyExc_ValueError).release();
    error_type.attr("__module__") = "rastile";
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const Error& error) {
            PyErr_SetObject(error_type.ptr(), to_text(in_python_words(error.what())).ptr());
        }
    });
    ArrayMemory::bind(module);
    bind_scenes(module);
    bind_drawing(module);
    bind_visibility(module);
    bind_files(module);
    bind_batches(module);
    bind_mujoco(module);
    module.def("settings", [](bool of_comparison) {
        std::vector<std::array<std::string_view, 4>> table;
        for (const SettingInfo& info : of_comparison ? compare_settings() : render_settings())
            table.push_back({info.name, info.group, info.value, info.help});
        return table;
    });
    module.def("editing_settings", [] { return detail::editing_settings; });
    module.def("loading_settings", [] { return detail::loading_settings; });
}
