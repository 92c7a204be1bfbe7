#include "../python/binding.hpp"
#include "placing.hpp"

namespace gehrhart {
namespace {

void bind(py::module_& module) {
  py::class_<Placing>(module, "Placing")
      .def(py::init([](const Matrix& vectors, const Vector& grading, const Int& denominator) {
             return interruptibly(
                 [&](Stop& stop) { return Placing(vectors, grading, denominator, stop); });
           }),
           py::arg("vectors"), py::arg("grading"), py::arg("denominator"))
      .def("advance",
           [](Placing& self, double steps) {
             return interruptibly([&](Stop& stop) { return self.advance(steps, stop); });
           })
      .def_property_readonly("numerator", &Placing::numerator)
      .def_property_readonly("simplices", &Placing::simplices);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
