#include "../python/binding.hpp"
#include "order.hpp"
#include "sums.hpp"

namespace gehrhart::transfer {
namespace {

using GivenRow = std::pair<std::vector<std::pair<int, Int>>, int>;
using GivenPairing = std::pair<int, std::vector<std::tuple<int, int, int, Int>>>;
using GivenStage = std::tuple<GivenPairing, std::vector<Univariate>, std::vector<GivenPairing>>;

struct Stages {
  std::vector<Stage> stages;
};

System system_of(const std::vector<GivenRow>& rows, std::vector<int> colours) {
  System system{{}, std::move(colours)};
  for (const auto& [terms, relation] : rows) {
    Form form;
    for (const auto& [variable, a] : terms) form.emplace_back(variable, a.word());
    system.rows.push_back({std::move(form), static_cast<Relation>(relation)});
  }
  return system;
}

Pairing pairing_of(const GivenPairing& given) {
  Pairing pairing{given.first, {}};
  for (const auto& [out, right, left, coefficient] : given.second)
    pairing.terms.push_back({out, left, right, coefficient});
  return pairing;
}

Stages stages_of(const std::vector<GivenStage>& given) {
  Stages result;
  for (const auto& [own, polynomials, products] : given) {
    result.stages.push_back({pairing_of(own), polynomials, {}});
    for (const GivenPairing& product : products)
      result.stages.back().products.push_back(pairing_of(product));
  }
  return result;
}

Array<double> counts_of(const Diagram& diagram) {
  const std::vector<Counts> counts = diagram.counts();
  Array<double> result({counts.size(), size_t{6}});
  double* data = result.mutable_data();
  for (const Node& node : diagram.nodes()) {
    const Counts& own = counts[node.variable];
    const double aligned = node.pivot < 0;
    for (double count :
         {own.states, own.positions, own.edges, own.longest_run, node.box.size(), aligned})
      *data++ = count;
  }
  return result;
}

Array<int64_t> sums_of(Diagram& diagram, const Stages& weight, const std::string& instruction_set,
                       const std::vector<int64_t>& primes, double memory, const py::buffer& flag) {
  const size_t degrees = diagram.slice().last - diagram.slice().first + 1;
  const auto groups = lane_groups(instruction_set, {primes, {}}, 0, primes.size());
  return fill_table(
      primes.size(), degrees * weight.stages.at(0).own.outs, flag, [&](Table table, Stop& stop) {
        diagram.advance(INFINITY, memory, stop);
        for (const LaneGroup& group : groups)
          sum_over(diagram, weight.stages, group, memory, table.from_row(group.first), stop);
      });
}

void bind(py::module_& module) {
  py::class_<System>(module, "TransferSystem")
      .def(py::init(&system_of), py::kw_only(), py::arg("rows"), py::arg("colours"))
      .def("is_boxed", &is_boxed)
      .def("is_empty",
           [](const System& self, const Int& degree, int side) {
             return boxed(self, {degree.word(), degree.word(), static_cast<Side>(side)}, false)
                 .empty;
           })
      .def("box",
           [](const System& self, const Int& last, bool loose) {
             std::vector<std::pair<int64_t, int64_t>> box;
             for (Range range : boxed(self, {0, last.word(), Side::kClosure}, loose).box)
               box.emplace_back(range.low, range.high);
             return box;
           })
      .def("greedy_order",
           [](const System& self, int priority, const std::vector<std::pair<int, int>>& before,
              uint64_t seed) {
             return greedy_order(self, static_cast<Priority>(priority), before, seed);
           })
      .def("parents", &parents_for);

  py::class_<Stages>(module, "TransferStages").def(py::init(&stages_of));

  py::class_<Diagram>(module, "Diagram")
      .def(py::init([](const System& system, std::vector<int> parents, bool loose, const Int& first,
                       const Int& last, int side) {
             const Slice slice{first.word(), last.word(), static_cast<Side>(side)};
             py::gil_scoped_release release;
             return new Diagram(system, {std::move(parents), loose}, slice);
           }),
           py::arg("system"), py::kw_only(), py::arg("parents"), py::arg("loose"), py::arg("first"),
           py::arg("last"), py::arg("side"))
      .def("advance",
           [](Diagram& self, double limit, double memory) {
             return interruptibly([&](Stop& stop) { return self.advance(limit, memory, stop); });
           })
      .def("counts", &counts_of)
      .def("sums", &sums_of, py::arg("stages"), py::kw_only(), py::arg("instruction_set"),
           py::arg("primes"), py::arg("memory"), py::arg("stop"))
      .def_property_readonly("done", &Diagram::done)
      .def_property_readonly("layers", [](const Diagram& self) { return self.built().size(); })
      .def_property_readonly("work", &Diagram::work)
      .def_property_readonly("next_work", &Diagram::next_work)
      .def_property_readonly("next_bytes", &Diagram::next_bytes)
      .def_property_readonly("overhead", &Diagram::overhead)
      .def_property_readonly("projected_work", &Diagram::projected_work)
      .def_property_readonly("has_symmetry", &Diagram::has_symmetry);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart::transfer
