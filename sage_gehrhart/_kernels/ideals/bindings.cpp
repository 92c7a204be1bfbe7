#include "../python/binding.hpp"
#include "ideals.hpp"

namespace gehrhart {
namespace {

Array<int64_t> count(const Ideals& self, const std::string& instruction_set,
                     const std::vector<int>& passes, size_t length,
                     const std::vector<int64_t>& primes, const py::buffer& flag) {
  const Primes all{primes, std::vector<int64_t>(primes.size(), 1)};
  return fill_table(primes.size(), length, flag, [&](Table table, Stop& stop) {
    for (const LaneGroup& group : lane_groups(instruction_set, all, 0, primes.size()))
      count_maps(group, self, passes, length, table.from_row(group.first), stop);
  });
}

void bind(py::module_& module) {
  using namespace py::literals;
  py::class_<Ideals>(module, "Ideals")
      .def(py::init([](const std::vector<std::vector<int>>& below, size_t most_covers) {
             return interruptibly([&](Stop& stop) { return Ideals(below, most_covers, stop); });
           }),
           "below"_a, "most_covers"_a)
      .def_readonly("size", &Ideals::size)
      .def_readonly("covers", &Ideals::cover_count)
      .def_readonly("complete", &Ideals::complete)
      .def("count_maps", count, "instruction_set"_a, py::kw_only(), "passes"_a, "length"_a,
           "primes"_a, "stop"_a);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
