// The kernel's Python face. Arrays are checked by the solver before they arrive.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <vector>

namespace bnb {

namespace nb = nanobind;
using namespace nb::literals;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Value>
using Array = nb::ndarray<const Value, nb::c_contig, nb::device::cpu>;

template <class Value>
std::vector<Value> to_vector(nb::handle object) {
    const auto array = nb::cast<Array<Value>>(object);
    return {array.data(), array.data() + array.size()};
}

inline nb::object to_array(std::vector<int32_t> values, std::initializer_list<size_t> shape) {
    values.reserve(1);  // NumPy wants a pointer even for no elements.
    return nb::ndarray<nb::numpy, int32_t>(values.data(), shape).cast(nb::rv_policy::copy);
}

inline nb::object to_array(const std::vector<int32_t>& values) {
    return to_array(values, {values.size()});
}

void bind_core(nb::module_& module);
void bind_exact(nb::module_& module);
void bind_embed(nb::module_& module);
void bind_beam(nb::module_& module);

}  // namespace bnb
