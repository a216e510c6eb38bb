// The compiled half of the Python package. The other half checks arguments, and turns keywords into `Settings`.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <glm/gtc/type_ptr.hpp>

#include "arrays.hpp"
#include "base/fail.hpp"
#include "gil.hpp"
#include "rastile/rastile.hpp"
#include "wording.hpp"

namespace rastile::python {

namespace fs = std::filesystem;
using WithoutGil = py::call_guard<ReleasedGil>;

void bind_scenes(py::module_& module);
void bind_drawing(py::module_& module);
void bind_visibility(py::module_& module);
void bind_files(py::module_& module);
void bind_batches(py::module_& module);
void bind_mujoco(py::module_& module);

/// Messages hold file names, which need not be UTF-8.
inline py::str to_text(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

inline py::list to_texts(const std::vector<Warning>& warnings) {
    py::list texts;
    for (const Warning& warning : warnings) texts.append(to_text(in_python_words(warning.text())));
    return texts;
}

/// A copy of an array of the shape (H, W) or (H, W, C).
template <class T>
DataImage<T> to_data(const Array<T>& array) {
    if (array.ndim() != 2 && array.ndim() != 3) detail::fail("an array of pixels has two or three dimensions");
    return {static_cast<int>(array.shape(1)),
            static_cast<int>(array.shape(0)),
            array.ndim() == 3 ? static_cast<int>(array.shape(2)) : 1,
            {array.data(), array.data() + array.size()}};
}

inline Image to_image(const Array<std::uint8_t>& rgba) {
    if (rgba.ndim() != 3 || rgba.shape(2) != 4) detail::fail("an image must have the shape (H, W, 4)");
    Image image(static_cast<int>(rgba.shape(1)), static_cast<int>(rgba.shape(0)));
    std::copy_n(rgba.data(), image.pixels.size(), image.pixels.begin());
    return image;
}

/// From 16 numbers, row by row.
inline glm::dmat4 to_pose(const double* rows) { return glm::transpose(glm::make_mat4(rows)); }

}  // namespace rastile::python
