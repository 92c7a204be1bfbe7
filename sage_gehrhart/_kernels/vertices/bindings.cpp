#include "../python/binding.hpp"
#include "barvinok.hpp"
#include "units.hpp"

namespace gehrhart {
namespace {

Fan make_fan(Matrix rays, Matrix rows, const std::vector<bool>& strict,
             const Array<int32_t>& simplices, const std::vector<std::array<int, 3>>& binomials,
             Matrix forms, std::shared_ptr<Exponents> exponents,
             const std::vector<std::array<int64_t, 3>>& periods, int64_t roots_order,
             std::optional<Int> only_degree, const Array<int32_t>& tangent_simplices,
             std::shared_ptr<Tangents> tangents, int64_t tangent_limit) {
  Fan fan;
  fan.rays = std::move(rays);
  fan.rows = std::move(rows);
  fan.strict.assign(strict.begin(), strict.end());
  fan.simplices.assign(simplices.data(), simplices.data() + simplices.size());
  fan.normal_simplices = fan.simplices.size() / fan.rank();
  fan.simplices.insert(fan.simplices.end(), tangent_simplices.data(),
                       tangent_simplices.data() + tangent_simplices.size());
  if (tangent_simplices.size() &&
      (!tangents || periods.empty() || tangent_limit < 2 || tangent_limit > kMostTangentLimit))
    throw std::invalid_argument("tangent cones need their edges, periods and a limit in range");
  fan.tangents = std::move(tangents);
  fan.tangent_limit = tangent_limit;
  for (const auto& [row, multiplicity, shift] : binomials)
    fan.binomials.push_back({row, multiplicity, shift});
  fan.forms = std::move(forms);
  fan.exponents = std::move(exponents);
  for (const auto& [first, residues, characters] : periods)
    fan.periods.push_back({first, residues, characters});
  fan.roots_order = roots_order;
  fan.only_degree = std::move(only_degree);
  return fan;
}

// Two arrays with the two numbers that measure(i, stop) gives for each i.
template <class Measure>
py::tuple by_simplex(size_t count, Measure measure) {
  Array<double> firsts(count), seconds(count);
  double *first = firsts.mutable_data(), *second = seconds.mutable_data();
  interruptibly([&](Stop& stop) {
    for (size_t i = 0; i < count; ++i) {
      stop.check();
      std::tie(first[i], second[i]) = measure(i, stop);
    }
  });
  return py::make_tuple(firsts, seconds);
}

void bind(py::module_& module) {
  module.def("barvinok_threshold", Barvinok::threshold);
  module.attr("MOST_TANGENT_RANK") = kMostTangentRank;
  module.attr("MOST_TANGENT_LIMIT") = kMostTangentLimit;
  py::class_<Tangents, std::shared_ptr<Tangents>>(module, "Tangents")
      .def(py::init([](const Matrix& rays, const Vector& grading, const Matrix& strict,
                       const Vector& order_vector) {
             return interruptibly([&](Stop& stop) {
               return std::make_shared<Tangents>(rays, grading, strict, order_vector, stop);
             });
           }),
           py::kw_only(), py::arg("rays"), py::arg("grading"), py::arg("strict"),
           py::arg("order_vector"))
      .def("measure", [](const Tangents& self, const Array<int32_t>& simplices) {
        const int32_t* names = simplices.data();
        return by_simplex(simplices.shape(0), [&](size_t i, Stop&) {
          const TangentSimplex simplex(self, names + i * self.grading.size());
          return std::pair(std::min(simplex.basis.determinant().to_double(), 1e200),
                           simplex.most_pieces());
        });
      });
  py::class_<Fan>(module, "Fan")
      .def(py::init(&make_fan), py::kw_only(), py::arg("rays"), py::arg("rows"), py::arg("strict"),
           py::arg("simplices"), py::arg("binomials"), py::arg("forms"), py::arg("exponents"),
           py::arg("periods"), py::arg("roots_order"), py::arg("only_degree"),
           py::arg("tangent_simplices"), py::arg("tangents"), py::arg("tangent_limit"))
      .def("descend", [](const Fan& self, const std::vector<size_t>& simplices) {
        return by_simplex(simplices.size(),
                          [&](size_t i, Stop& stop) { return descend(self, simplices[i], stop); });
      });
  py::class_<VertexUnits>(module, "VertexUnits")
      .def(py::init([](const Fan& fan, std::vector<int64_t> primes, std::vector<int64_t> roots) {
             return new VertexUnits(fan, {std::move(primes), std::move(roots)});
           }),
           py::arg("fan"), py::kw_only(), py::arg("primes"), py::arg("roots"))
      .def("run",
           [](VertexUnits& self, const std::string& instruction_set, ShareTuple share,
              int64_t first_wave, int64_t waves, py::buffer flag) {
             const Fan& fan = self.fan();
             const size_t columns = fan.periods.empty()
                                        ? fan.exponents->degree() + 1
                                        : waves * fan.exponents->weights().size() * fan.terms();
             return fill_table(self.prime_count(), columns, flag, [&](Table table, Stop& stop) {
               self.run(instruction_set, to_share(share), first_wave, waves, table, stop);
             });
           })
      .def("evaluate", [](const VertexUnits& self, const std::string& instruction_set,
                          Array<int64_t> waves, const Int& first, size_t count) {
        const size_t columns = count * self.fan().exponents->weights().size();
        Array<int64_t> result({self.prime_count(), columns});
        const Table from{waves.mutable_data(), static_cast<size_t>(waves.shape(1))};
        const Table to{result.mutable_data(), columns};
        interruptibly(
            [&](Stop& stop) { self.evaluate(instruction_set, from, first, count, to, stop); });
        return result;
      });
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
