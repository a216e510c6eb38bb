// NumPy's arrays, through Python's buffer protocol. pybind11's own `array` reads NumPy's structures, which differ
// between its versions; this lets one module serve them all.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <span>
#include <vector>

namespace rastile::python {

namespace py = pybind11;

/// An array in C's order. What is given in another order or type is converted, and otherwise its memory is shared.
template <class T>
class Array {
public:
    Array() = default;
    Array(const py::handle& any)
        : owner_(py::module_::import("numpy").attr("asarray")(any, py::format_descriptor<T>::format(), "C")) {
        const py::buffer_info buffer = py::reinterpret_borrow<py::buffer>(owner_).request();
        data_ = static_cast<T*>(buffer.ptr), size_ = buffer.size, shape_ = buffer.shape;
    }

    const T* data() const { return data_; }
    py::ssize_t size() const { return size_; }
    py::ssize_t ndim() const { return std::ssize(shape_); }
    py::ssize_t shape(std::size_t axis) const { return shape_.at(axis); }
    /// Its memory, as whole `Row`s. They can be written if the array can.
    template <class Row>
    std::span<Row> rows() const {
        return {reinterpret_cast<Row*>(data_), static_cast<std::size_t>(size_) * sizeof(T) / sizeof(Row)};
    }
    /// Keeps the memory.
    const py::object& owner() const { return owner_; }

private:
    py::object owner_;
    T* data_ = nullptr;
    py::ssize_t size_ = 0;
    std::vector<py::ssize_t> shape_;
};

/// What an array that was made here has as its `base`.
struct ArrayMemory {
    static void bind(py::module_& module) {
        py::class_<ArrayMemory>(module, "ArrayMemory", py::buffer_protocol()).def_buffer([](ArrayMemory& memory) {
            return py::buffer_info(static_cast<std::uint8_t*>(memory.data), static_cast<py::ssize_t>(memory.bytes));
        });
    }

    std::shared_ptr<void> owner;
    void* data;
    std::size_t bytes;
};

/// An array that takes over `values`, which are each one or more `Number`s.
template <class Number = void, class T>
py::object to_array(std::vector<T> values, const std::vector<py::ssize_t>& shape) {
    const auto type = py::format_descriptor<std::conditional_t<std::is_void_v<Number>, T, Number>>::format();
    const py::module_ numpy = py::module_::import("numpy");
    if (values.empty()) return numpy.attr("empty")(shape, type);
    const auto kept = std::make_shared<std::vector<T>>(std::move(values));
    return numpy.attr("ndarray")(shape, type, ArrayMemory{kept, kept->data(), kept->size() * sizeof(T)});
}

}  // namespace rastile::python

template <class T>
struct pybind11::detail::type_caster<rastile::python::Array<T>> {
    PYBIND11_TYPE_CASTER(rastile::python::Array<T>, const_name("numpy.ndarray"));

    bool load(handle source, bool /*may_convert*/) {
        try {
            value = source;
        } catch (const error_already_set& error) {
            if (!error.matches(PyExc_TypeError) && !error.matches(PyExc_ValueError)) throw;
            return false;
        }
        return true;
    }
};
