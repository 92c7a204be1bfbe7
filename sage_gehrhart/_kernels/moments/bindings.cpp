// The moment engine's names in Python; bindings.pyi describes them. A Tree is built once from a
// triangulation. MomentUnits joins it to a weight and to primes, and runs one unit at a time.
#include "../python/binding.hpp"
#include "hilbert.hpp"
#include "units.hpp"

namespace gehrhart {
namespace {

std::vector<std::vector<int>> rows_of(const Array<int32_t>& array) {
  std::vector<std::vector<int>> rows;
  const int32_t* data = array.data();
  for (py::ssize_t i = 0; i < array.shape(0); ++i, data += array.shape(1))
    rows.emplace_back(data, data + array.shape(1));
  return rows;
}

std::shared_ptr<Tree> make_tree(Matrix generators, const Array<int32_t>& simplices,
                                const Matrix& strict, const Vector& order) {
  const auto rows = rows_of(simplices);
  return interruptibly([&](Stop& stop) {
    return std::make_shared<Tree>(std::move(generators), rows, strict, order, stop);
  });
}

std::optional<std::pair<Vector, std::map<int, int>>> count(
    const Matrix& generators, const Array<int32_t>& simplices, const Matrix& strict,
    const Vector& order, const std::vector<int>& degrees, int32_t limit, size_t threads) {
  const auto rows = rows_of(simplices);
  auto series = interruptibly([&](Stop& stop) {
    const auto cones = cones_in_parallel(generators, rows, strict, order, threads, stop);
    return hilbert_series(cones, degrees, limit, stop);
  });
  if (!series) return {};
  return {{std::move(series->numerator), std::move(series->exponents)}};
}

MomentUnits* make_units(std::shared_ptr<Tree> tree, const Vector& grading,
                        std::vector<int64_t> primes, const Matrix& forms,
                        std::shared_ptr<Exponents> exponents,
                        const std::vector<std::array<int, 2>>& packs, const Vector& constants,
                        const Int& period) {
  Moments moments;
  moments.tree = std::move(tree);
  moments.exponents = std::move(exponents);
  for (const auto& [count, power] : packs) moments.packs.push_back({count, power});
  for (const Int& constant : constants) moments.constants.push_back(constant.word());
  moments.period = period.word();
  moments.measure(grading, forms);
  return new MomentUnits(std::move(moments), {std::move(primes), {}});
}

Array<int64_t> run(MomentUnits& self, const std::string& instruction_set, ShareTuple share,
                   size_t first_prime, size_t end_prime, int side, size_t length,
                   const py::buffer& flag) {
  const MomentUnits::Unit unit{to_share(share), first_prime, end_prime,
                               static_cast<MomentUnits::Side>(side), length};
  return fill_table(end_prime - first_prime, length * self.weights(), flag,
                    [&](Table table, Stop& stop) { self.run(instruction_set, unit, table, stop); });
}

void bind(py::module_& module) {
  using namespace py::literals;
  module.def("hilbert_series", count, "generators"_a, "simplices"_a, "strict"_a, "order"_a,
             "degrees"_a, "limit"_a, "threads"_a);
  py::class_<Tree, std::shared_ptr<Tree>>(module, "Tree")
      .def(py::init(&make_tree), "generators"_a, "simplices"_a, "strict"_a, "order"_a)
      .def_readonly("new_nodes", &Tree::new_nodes)
      .def_property_readonly("offsets", [](const Tree& self) {
        std::vector<int64_t> counts;
        for (const Tree::Leaf& leaf : self.leaves) counts.push_back(leaf.offsets.order());
        return counts;
      });

  py::class_<MomentUnits>(module, "MomentUnits")
      .def(py::init(&make_units), "tree"_a, "grading"_a, "primes"_a, "forms"_a, "exponents"_a,
           "packs"_a, "constants"_a, "period"_a)
      .def("work", &MomentUnits::work)
      .def("run", &run, "instruction_set"_a, "share"_a, "first_prime"_a, "end_prime"_a, "side"_a,
           "length"_a, "stop"_a);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
