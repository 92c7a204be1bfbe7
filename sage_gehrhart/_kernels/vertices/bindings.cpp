#include "../python/binding.hpp"
#include "barvinok.hpp"
#include "units.hpp"

namespace gehrhart {
namespace {

Fan make_fan(Matrix rays, Matrix rows, const std::vector<bool>& strict,
             const Array<int32_t>& simplices, const std::vector<std::array<int, 3>>& binomials,
             Matrix forms, std::shared_ptr<Exponents> exponents,
             const std::vector<std::array<int64_t, 3>>& periods, int64_t roots_order,
             std::optional<Int> only_degree) {
  Fan fan;
  fan.rays = std::move(rays);
  fan.rows = std::move(rows);
  fan.strict.assign(strict.begin(), strict.end());
  fan.simplices.assign(simplices.data(), simplices.data() + simplices.size());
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

void bind(py::module_& module) {
  module.def("barvinok_threshold", Barvinok::threshold);
  py::class_<Fan>(module, "Fan")
      .def(py::init(&make_fan), py::kw_only(), py::arg("rays"), py::arg("rows"), py::arg("strict"),
           py::arg("simplices"), py::arg("binomials"), py::arg("forms"), py::arg("exponents"),
           py::arg("periods"), py::arg("roots_order"), py::arg("only_degree"));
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
