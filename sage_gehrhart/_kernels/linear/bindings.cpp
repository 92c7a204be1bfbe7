#include "../python/binding.hpp"
#include "echelon.hpp"
#include "simplex.hpp"

namespace gehrhart {
namespace {

std::vector<int> marked(const std::vector<char>& marks) {
  std::vector<int> indices;
  for (size_t i = 0; i < marks.size(); ++i)
    if (marks[i]) indices.push_back(static_cast<int>(i));
  return indices;
}

void bind(py::module_& module) {
  module.def("integer_kernel", [](const Matrix& forms, const Matrix& generators) {
    return interruptibly([&](Stop& stop) { return kernel(forms, generators, stop); });
  });

  py::class_<LinearProgram>(module, "LinearProgram")
      .def(py::init([](int dimension, const Matrix& inequalities, const Matrix& equations) {
        return interruptibly(
            [&](Stop& stop) { return LinearProgram(dimension, inequalities, equations, stop); });
      }))
      .def("copy", [](const LinearProgram& self) { return self; })
      .def_property_readonly("feasible", &LinearProgram::feasible)
      .def_property_readonly("dimension", &LinearProgram::dimension)
      .def("lines", &LinearProgram::lines)
      .def("point", &LinearProgram::point)
      .def("ray", &LinearProgram::ray)
      .def("interior", &LinearProgram::interior)
      .def("maximize",
           [](LinearProgram& self, const Vector& form) {
             return interruptibly([&](Stop& stop) { return self.maximize(form, stop); });
           })
      .def("hidden_equations",
           [](LinearProgram& self) {
             return marked(interruptibly([&](Stop& stop) { return self.hidden_equations(stop); }));
           })
      .def("facets", [](LinearProgram& self) {
        return marked(interruptibly([&](Stop& stop) { return self.facets(stop); }));
      });
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
