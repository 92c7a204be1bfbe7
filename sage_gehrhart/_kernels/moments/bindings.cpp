#include "../python/binding.hpp"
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

void bind(py::module_& module) {
  py::class_<Tree, std::shared_ptr<Tree>>(module, "Tree")
      .def(py::init([](Matrix generators, const Array<int32_t>& simplices, const Matrix& strict,
                       const Vector& order) {
        const auto rows = rows_of(simplices);
        return interruptibly([&](Stop& stop) {
          return std::make_shared<Tree>(std::move(generators), rows, strict, order, stop);
        });
      }))
      .def_readonly("new_nodes", &Tree::new_nodes)
      .def_property_readonly("offsets", [](const Tree& self) {
        std::vector<int64_t> counts;
        for (const Tree::Leaf& leaf : self.leaves) counts.push_back(leaf.offsets.order());
        return counts;
      });

  py::class_<MomentUnits>(module, "MomentUnits")
      .def(py::init([](std::shared_ptr<Tree> tree, const Vector& grading,
                       std::vector<int64_t> primes, const Matrix& forms,
                       std::shared_ptr<Exponents> exponents,
                       const std::vector<std::array<int, 2>>& packs, std::vector<int64_t> constants,
                       int64_t period) {
        Moments moments{tree, {}, {}, {}, exponents, {}, std::move(constants), period};
        for (const auto& [count, power] : packs) moments.packs.push_back({count, power});
        moments.measure(grading, forms);
        return new MomentUnits(std::move(moments), {std::move(primes), {}});
      }))
      .def("work", &MomentUnits::work)
      .def("run", [](MomentUnits& self, const std::string& instruction_set, ShareTuple share,
                     size_t first, size_t end, int side, size_t length, py::buffer flag) {
        const auto& set = self.moments().exponents;
        return fill_table(end - first, length * (set ? set->weights().size() : 1), flag,
                          [&](Table table, Stop& stop) {
                            self.run(instruction_set, to_share(share), first, end,
                                     static_cast<MomentUnits::Side>(side), length, table, stop);
                          });
      });
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
