// What the bindings.cpp of each folder needs. Nothing is imported from Sage, so the extension suits
// every version of it.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"
#include "../modular/lanes.hpp"
#include "../modular/share.hpp"

namespace py = pybind11;

template <>
struct py::detail::type_caster<gehrhart::Int> {
  using Int = gehrhart::Int;
  PYBIND11_TYPE_CASTER(Int, const_name("int"));

  bool load(handle source, bool) {
    if (!PyLong_Check(source.ptr())) return false;
    int sign;
    value = PyLong_AsLongLongAndOverflow(source.ptr(), &sign);
    if (sign == 0) return true;
    const object size = source.attr("__abs__")();
    Int::Limbs limbs(size.attr("bit_length")().cast<size_t>() / 32 + 1);
    const std::string digits = size.attr("to_bytes")(4 * limbs.size(), "little").cast<bytes>();
    for (size_t i = 0; i < digits.size(); ++i)
      limbs[i / 4] |= uint32_t{static_cast<uint8_t>(digits[i])} << 8 * (i % 4);
    value = Int::from_limbs(std::move(limbs), sign);
    return true;
  }

  static handle cast(const Int& source, return_value_policy, handle) {
    if (source.is_word()) return PyLong_FromLongLong(source.word());
    // Hexadecimal is read in linear time, and no limit on digits applies to it.
    std::string digits = source.sign() < 0 ? "-" : "";
    const Int::Limbs limbs = source.magnitude();
    for (size_t i = 8 * limbs.size(); i--;)
      digits += "0123456789abcdef"[limbs[i / 8] >> i % 8 * 4 & 15];
    return PyLong_FromString(digits.c_str(), nullptr, 16);
  }
};

namespace gehrhart {

// A static one of these adds a folder's names to the module.
struct Binding {
  using Bind = void (*)(py::module_&);
  explicit Binding(Bind bind) { all().push_back(bind); }
  static std::vector<Bind>& all();
};

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using ShareTuple = std::array<int64_t, 4>;

inline Share to_share(const ShareTuple& share) {
  return {share[0], share[1], {share[2], share[3]}};
}

// Runs work(stop) without the GIL, and lets Python's signal handlers end it.
template <class Work>
auto interruptibly(Work work) {
  py::gil_scoped_release release;
  Stop stop(+[] {
    py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
  return work(stop);
}

// Runs work(table, stop) without the GIL, until it is done or the first byte of `flag` is set.
template <class Work>
Array<int64_t> fill_table(size_t rows, size_t columns, const py::buffer& flag, Work work) {
  Array<int64_t> result({rows, columns});
  const Table table{result.mutable_data(), columns};
  const py::buffer_info view = flag.request();
  Stop stop(static_cast<const uint8_t*>(view.ptr));
  {
    py::gil_scoped_release release;
    work(table, stop);
  }
  return result;
}

}  // namespace gehrhart
