#include "../python/binding.hpp"
#include "simplotope.hpp"

namespace gehrhart {
namespace {

void bind(py::module_& module) {
  module.def("disjoint_circuits", [](const Vector& grading, const Matrix& facets) -> py::object {
    const auto found =
        interruptibly([&](Stop& stop) { return disjoint_circuits(grading, facets, stop); });
    if (!found) return py::none();
    return py::make_tuple(found->determinant, found->columns, found->coefficients);
  });
  module.def(
      "simplotope_means",
      [](const std::string& instruction_set, Vector vertex, std::vector<Matrix> factors,
         const Exponents& exponents, const std::vector<int64_t>& primes, py::buffer flag) {
        const Simplotope simplotope{std::move(vertex), std::move(factors)};
        const Primes all{primes, std::vector<int64_t>(primes.size(), 1)};
        return fill_table(
            primes.size(), exponents.degree() + 1, flag, [&](Table table, Stop& stop) {
              for (const LaneGroup& group : lane_groups(instruction_set, all, 0, primes.size()))
                simplotope_means(group, simplotope, exponents, table.from_row(group.first), stop);
            });
      },
      py::arg("instruction_set"), py::kw_only(), py::arg("vertex"), py::arg("factors"),
      py::arg("exponents"), py::arg("primes"), py::arg("stop"));
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
