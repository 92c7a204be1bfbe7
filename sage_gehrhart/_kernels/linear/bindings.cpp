#include "../exact/lattice.hpp"
#include "../python/binding.hpp"
#include "echelon.hpp"
#include "hull.hpp"
#include "simplex.hpp"

namespace gehrhart {
namespace {

std::vector<int> marked(const std::vector<char>& marks) {
  std::vector<int> indices;
  for (size_t i = 0; i < marks.size(); ++i)
    if (marks[i]) indices.push_back(static_cast<int>(i));
  return indices;
}

// Tuples, since Python hashes and sorts them.
py::tuple products(const Matrix& left, const Matrix& right) {
  py::tuple rows(left.size());
  for (size_t i = 0; i < left.size(); ++i) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    py::tuple row(right.size());
    for (size_t j = 0; j < right.size(); ++j) row[j] = dot(left[i], right[j]);
    rows[i] = std::move(row);
  }
  return rows;
}

py::tuple sorted_rays(const Hull& self) {
  std::vector<const Vector*> rays;
  for (const Vector& ray : self.rays) rays.push_back(&ray);
  std::sort(rays.begin(), rays.end(), [](const Vector* a, const Vector* b) {
    const auto [x, y] = std::mismatch(a->begin(), a->end(), b->begin());
    return x != a->end() && *x < *y;
  });
  py::tuple rows(rays.size());
  for (size_t i = 0; i < rays.size(); ++i) {
    py::tuple row(rays[i]->size());
    for (size_t j = 0; j < rays[i]->size(); ++j)
      PyTuple_SET_ITEM(row.ptr(), j, py::cast((*rays[i])[j]).release().ptr());
    rows[i] = std::move(row);
  }
  return rows;
}

void bind(py::module_& module) {
  module.def("products", products);
  module.def("right_inverse", [](const Matrix& basis) {
    return interruptibly([&](Stop& stop) { return right_inverse(basis, stop); });
  });
  module.def("reduced_basis", [](Matrix basis) {
    Matrix companions(basis.size());
    interruptibly([&](Stop& stop) { reduce(basis, companions, stop); });
    return basis;
  });
  module.def("integer_kernel", [](const Matrix& forms, const Matrix& generators) {
    return interruptibly([&](Stop& stop) { return kernel(forms, generators, stop); });
  });

  py::class_<Hull>(module, "Hull")
      .def(py::init<Matrix>())
      .def("advance",
           [](Hull& self, int64_t limit) -> std::optional<bool> {
             const auto state =
                 interruptibly([&](Stop& stop) { return self.advance(limit, stop); });
             if (state == Hull::kUnfinished) return std::nullopt;
             return state == Hull::kDone;
           })
      .def("sorted_rays", sorted_rays)
      .def_readonly("facets", &Hull::facets);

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
