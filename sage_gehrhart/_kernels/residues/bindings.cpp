#include "../python/binding.hpp"
#include "units.hpp"

namespace gehrhart::residues {
namespace {

using Mark = std::pair<int64_t, Path>;

// `entries` has the rows and then the two costs, each with its two right-hand sides at the end.
Integrals make_integrals(const Matrix& entries, const Int& determinant, std::vector<int> basic,
                         std::vector<int> nonbasic, int bounded, std::vector<Copies> monomials) {
  const int rows = basic.size(), columns = nonbasic.size();
  Tableau root{rows, bounded, columns, std::move(basic), std::move(nonbasic), 0, {}};
  root.determinant = static_cast<double>(determinant.word());
  root.entries.resize((rows + 2) * root.stride());
  for (int i = 0; i < rows + 2; ++i)
    for (int k = 0; k < columns + 2; ++k)
      root.row(i)[k < columns ? k : root.value() + k - columns] =
          static_cast<double>(entries.at(i).at(k).word());
  return {std::move(root), std::move(monomials)};
}

void bind(py::module_& module) {
  using namespace py::literals;
  py::class_<Survey>(module, "BasisSurvey")
      .def_readonly("products", &Survey::products)
      .def_readonly_static("MOST_LENGTH", &Survey::kMostLength)
      .def_readonly("bases", &Survey::bases)
      .def_readonly("length", &Survey::length)
      .def_readonly("complete", &Survey::complete)
      .def_readonly("powers", &Survey::powers)
      .def_property_readonly("bookmarks", [](const Survey& self) {
        std::vector<Mark> marks;
        for (const Bookmark& mark : self.bookmarks) marks.emplace_back(mark.position, mark.path);
        return marks;
      });
  py::class_<Integrals>(module, "MonomialIntegrals")
      .def(py::init(&make_integrals), py::kw_only(), "entries"_a, "determinant"_a, "basic"_a,
           "nonbasic"_a, "bounded"_a, "monomials"_a)
      .def("survey",
           [](const Integrals& self, const std::string& instruction_set) {
             return interruptibly([&](Stop& stop) { return survey(instruction_set, self, stop); });
           })
      .def(
          "sample",
          [](const Integrals& self, const std::string& instruction_set, size_t width, size_t most) {
            return interruptibly(
                [&](Stop& stop) { return sample(instruction_set, self, width, most, stop); });
          },
          "instruction_set"_a, py::kw_only(), "width"_a, "most"_a)
      .def(
          "run",
          [](const Integrals& self, const std::string& instruction_set, const Mark& bookmark,
             int64_t begin, int64_t end, const std::vector<int64_t>& primes, py::buffer flag) {
            const Interval interval{{bookmark.first, bookmark.second}, begin, end};
            return fill_table(primes.size(), self.monomials.size(), flag,
                              [&](Table table, Stop& stop) {
                                sum_residues(instruction_set, self, interval, primes, table, stop);
                              });
          },
          "instruction_set"_a, py::kw_only(), "bookmark"_a, "begin"_a, "end"_a, "primes"_a,
          "stop"_a);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart::residues
