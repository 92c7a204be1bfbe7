#include "../python/binding.hpp"
#include "barvinok.hpp"
#include "units.hpp"

namespace gehrhart {
namespace {

void bind(py::module_& module) {
  module.def("barvinok_threshold", Barvinok::threshold);
  py::class_<VertexUnits>(module, "VertexUnits")
      .def(py::init([](Matrix rays, Matrix rows, const std::vector<bool>& strict,
                       const Array<int32_t>& simplices,
                       const std::vector<std::array<int, 3>>& multiples, Matrix forms,
                       std::shared_ptr<Exponents> exponents,
                       const std::vector<std::array<int64_t, 3>>& targets, int64_t roots_order,
                       std::optional<Int> only_degree, std::vector<int64_t> primes,
                       std::vector<int64_t> roots) {
        Fan fan{std::move(rays),
                std::move(rows),
                {strict.begin(), strict.end()},
                {simplices.data(), simplices.data() + simplices.size()},
                {},
                std::move(forms),
                exponents,
                {},
                roots_order,
                std::move(only_degree)};
        for (const auto& [row, copies, shift] : multiples)
          fan.multiples.push_back({row, copies, shift});
        for (const auto& [first, residues, characters] : targets)
          fan.targets.push_back({first, residues, characters});
        return new VertexUnits(std::move(fan), {std::move(primes), std::move(roots)});
      }))
      .def("run",
           [](VertexUnits& self, const std::string& instruction_set, ShareTuple share,
              int64_t first_slot, int64_t slots, py::buffer flag) {
             const Fan& fan = self.fan();
             const size_t columns = fan.targets.empty()
                                        ? fan.exponents->degree() + 1
                                        : slots * fan.exponents->weights().size() * fan.terms();
             return fill_table(self.prime_count(), columns, flag, [&](Table table, Stop& stop) {
               self.run(instruction_set, to_share(share), first_slot, slots, table, stop);
             });
           })
      .def("evaluate", [](const VertexUnits& self, const std::string& instruction_set,
                          Array<int64_t> slots, const Int& first, size_t count) {
        const size_t columns = count * self.fan().exponents->weights().size();
        Array<int64_t> result({self.prime_count(), columns});
        const Table from{slots.mutable_data(), static_cast<size_t>(slots.shape(1))};
        const Table to{result.mutable_data(), columns};
        interruptibly(
            [&](Stop& stop) { self.evaluate(instruction_set, from, first, count, to, stop); });
        return result;
      });
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
