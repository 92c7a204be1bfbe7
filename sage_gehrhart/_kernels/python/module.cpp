// The extension module. Each folder's bindings.cpp adds its own names.
#include "binding.hpp"
#include "signals.hpp"

using namespace gehrhart;

std::vector<Binding::Bind>& Binding::all() {
  static std::vector<Bind> binds;
  return binds;
}

PYBIND11_MODULE(_native, module) {
  py::register_exception<UnluckyPrime>(module, "UnluckyPrime", PyExc_ArithmeticError)
      .attr("__module__") = "sage_gehrhart._kernels._native";
  py::register_local_exception_translator([](std::exception_ptr error) {
    try {
      if (error) std::rethrow_exception(error);
    } catch (const Stopped& stopped) {
      PyErr_SetString(PyExc_InterruptedError, stopped.what());
    } catch (const std::bad_alloc&) {
      PyErr_SetString(PyExc_MemoryError,
                      "an engine ran out of memory; try fewer threads, or see what plan() offers");
    }
  });
  module.attr("PRIME_BITS") = kPrimeBits;
  module.def("prime_below", prime_below);
  module.def("instruction_sets", instruction_sets);
  py::class_<SignalGuard>(module, "SignalGuard")
      .def(py::init<>())
      .def("release", &SignalGuard::release);
  for (const Binding::Bind bind : Binding::all()) bind(module);
}
