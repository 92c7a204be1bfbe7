#include "../python/binding.hpp"
#include "remainders.hpp"
#include "units.hpp"

namespace gehrhart::parametric {
namespace {

using Bases = std::vector<std::vector<int>>;

Require with_the_lock(const py::function& require) {
  return [&require](double bytes) {
    py::gil_scoped_acquire acquire;
    require(bytes);
  };
}

Int norm(const Vector& vector) {
  Int sum;
  for (const Int& entry : vector) sum = sum + abs(entry);
  return sum;
}

using Survey = std::tuple<Int, size_t, Int, size_t, std::vector<Wave>>;

Survey survey(const Vertex& vertex, const std::optional<Classes>& classes) {
  Int largest;
  for (const Cone& cone : vertex.cones) {
    Int size;
    for (size_t j = 0; j < cone.edges.size(); ++j)
      size = size + norm(cone.edges[j]) * (norm(cone.heights[j]) / vertex.period + 3);
    largest = std::max(largest, size);
  }
  if (!classes) return {vertex.period, vertex.cones.size(), largest, 0, {}};
  return {vertex.period, vertex.cones.size(), largest, classes->members.size(), classes->waves};
}

py::list survey_vertices(const Polytope& polytope, const Bases& bases, bool integral,
                         int64_t most_classes, const py::function& require) {
  const std::vector<Survey> surveys = interruptibly([&](Stop& stop) {
    Vertices vertices(polytope, integral, stop);
    std::vector<Survey> found;
    for (const std::vector<int>& basis : bases) {
      const Vertex vertex = vertices.at(basis, with_the_lock(require));
      found.push_back(survey(vertex, vertices.classes(vertex, most_classes)));
    }
    return found;
  });
  py::list result;
  for (const auto& [period, cones, size, classes, waves] : surveys) {
    py::list keys;
    for (const Wave& wave : waves)
      keys.append(py::make_tuple(wave.modulus, py::tuple(py::cast(wave.form))));
    result.append(py::make_tuple(period, cones, size, classes, keys));
  }
  return result;
}

py::object lift_sums(const Remainders& remainders, const Array<int64_t>& table,
                     const std::vector<int64_t>& starts, size_t count, const Int& factor) {
  const std::vector<int64_t>& primes = remainders.primes();
  std::vector<int64_t> sums(primes.size() * count), factors, digits(primes.size());
  for (size_t i = 0; i < primes.size(); ++i) {
    const int64_t prime = primes[i];
    if (!factors.emplace_back(factor.mod(prime))) throw UnluckyPrime();
    int64_t* const sum = &sums[i * count];
    for (size_t k = 0; k < starts.size(); ++k) {
      if (starts[k] + count > table.shape(1)) throw std::out_of_range("columns beyond the table");
      const int64_t* const row = table.data(i, starts[k]);
      for (size_t a = 0; a < count; ++a) sum[a] += row[a];
      if (k % 65536 == 65535 || (k > 0 && k + 1 == starts.size()))
        for (size_t a = 0; a < count; ++a) sum[a] %= prime;
    }
  }
  const std::vector<py::int_> radices(primes.begin(), primes.end());
  py::list result(count);
  for (size_t a = 0; a < count; ++a) {
    for (size_t i = 0; i < primes.size(); ++i) digits[i] = sums[i * count + a];
    size_t length = remainders.to_digits(digits, factors);
    if (length == primes.size()) return py::none();
    py::object value = py::int_(length ? digits[--length] : 0);
    while (length--) value = value * radices[length] + py::int_(digits[length]);
    result[a] = value;
  }
  return std::move(result);
}

void bind(py::module_& module) {
  py::class_<Polytope>(module, "ParametricPolytope")
      .def(py::init<int, int, Matrix>(), py::arg("dimension"), py::arg("parameters"),
           py::arg("rows"))
      .def("chambers",
           [](const Polytope& self, const Vector& inside, const py::function& require) {
             const Complex found = interruptibly([&](Stop& stop) {
               return find_chambers(self, inside, with_the_lock(require), stop);
             });
             py::list chambers;
             for (const Chamber& chamber : found.chambers)
               chambers.append(py::make_tuple(chamber.walls, chamber.neighbours, chamber.vertices));
             return py::make_tuple(found.walls, found.bases, chambers);
           })
      .def("survey", survey_vertices, py::arg("bases"), py::arg("integral"),
           py::arg("most_classes"), py::arg("require"))
      .def("cones", [](const Polytope& self, const std::vector<int>& basis) {
        const Vertex vertex =
            interruptibly([&](Stop& stop) { return Vertices(self, false, stop).at(basis); });
        py::list cones;
        for (const Cone& cone : vertex.cones)
          cones.append(py::make_tuple(cone.sign, cone.edges, cone.heights));
        return cones;
      });

  py::class_<Units>(module, "ParametricUnits")
      .def(py::init([](const Polytope& polytope, bool integral, Bases bases,
                       std::vector<std::vector<int64_t>> columns, Matrix substitution, Int divisor,
                       Matrix forms, std::shared_ptr<Exponents> exponents, Vector generic,
                       std::vector<int64_t> primes) {
             return new Units({polytope,
                               integral,
                               std::move(bases),
                               std::move(columns),
                               std::move(substitution),
                               std::move(divisor),
                               std::move(forms),
                               exponents,
                               std::move(generic),
                               {std::move(primes), {}}});
           }),
           py::kw_only(), py::arg("polytope"), py::arg("integral"), py::arg("bases"),
           py::arg("columns"), py::arg("substitution"), py::arg("divisor"), py::arg("forms"),
           py::arg("exponents"), py::arg("generic"), py::arg("primes"))
      .def("run", [](Units& self, const std::string& instruction_set, ShareTuple share,
                     int64_t first_column, int64_t columns, py::buffer flag) {
        return fill_table(self.prime_count(), columns, flag, [&](Table table, Stop& stop) {
          self.run(instruction_set, to_share(share), first_column, columns, table, stop);
        });
      });

  py::class_<Remainders>(module, "Remainders")
      .def(py::init<const std::vector<int64_t>&>())
      .def("lift_sums", lift_sums);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart::parametric
