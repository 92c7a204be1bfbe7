#include "../python/binding.hpp"
#include "basis.hpp"
#include "exponents.hpp"
#include "pulling.hpp"

namespace gehrhart {
namespace {

py::tuple to_arrays(const std::vector<Incidences::Sample>& samples) {
  Array<double> weights(samples.size());
  Array<int32_t> simplices({samples.size(), samples.at(0).simplex.size()});
  for (size_t i = 0; i < samples.size(); ++i) {
    weights.mutable_at(i) = samples[i].weight;
    std::copy(samples[i].simplex.begin(), samples[i].simplex.end(), simplices.mutable_data(i));
  }
  return py::make_tuple(weights, simplices);
}

template <class Visit>
void for_each_basis(const Matrix& vectors, const Array<int32_t>& simplices, Visit visit) {
  const size_t count = simplices.shape(0), rank = simplices.shape(1);
  const int32_t* names = simplices.data();
  interruptibly([&](Stop& stop) {
    Basis basis(static_cast<int>(rank));
    for (size_t i = 0; i < count; ++i, names += rank) {
      stop.check();
      basis.move_to(vectors, {names, names + rank});
      visit(basis);
    }
  });
}

// The determinants of the simplices, roughly, and their groups' exponents, or 0 for huge ones.
py::tuple determinants(const Matrix& vectors, const Array<int32_t>& simplices) {
  Array<double> sizes(simplices.shape(0));
  Array<int64_t> exponents(simplices.shape(0));
  double* size = sizes.mutable_data();
  int64_t* exponent = exponents.mutable_data();
  for_each_basis(vectors, simplices, [&](const Basis& basis) {
    *size++ = std::min(basis.determinant().to_double(), 1e200);
    *exponent++ = basis.determinant().is_word() ? Group::exponent(basis) : 0;
  });
  return py::make_tuple(sizes, exponents);
}

Vector exact_determinants(const Matrix& vectors, const Array<int32_t>& simplices) {
  Vector sizes;
  for_each_basis(vectors, simplices,
                 [&](const Basis& basis) { sizes.push_back(basis.determinant()); });
  return sizes;
}

Incidences::Side side(bool tangent) {
  return tangent ? Incidences::Side::kTangent : Incidences::Side::kNormal;
}

Array<int32_t> fan(const Incidences& self, const std::vector<int>& rays, bool tangent) {
  const auto names = interruptibly([&](Stop& stop) { return self.fan(side(tangent), rays, stop); });
  return Array<int32_t>(names.size(), names.data());
}

void bind(py::module_& module) {
  module.def("determinants", determinants);
  module.def("exact_determinants", exact_determinants);
  // For the tests of Int.
  module.def("arithmetic", [](const Int& a, const Int& b) {
    return std::make_tuple(a + b, a - b, a * b, a / b, a % abs(b), a.bits(), a.to_double());
  });
  module.def("fused_arithmetic", [](const Int& a, const Int& b, const Int& c, const Int& d,
                                    const Int& divisor) {
    Int sum = a;
    sum.add_product(b, c, -1);
    return std::make_tuple(sum, ExactDivisor(divisor).cross(a, b, c, d), gcd(a, b), a < b, a == b);
  });

  py::class_<Incidences>(module, "Incidences")
      .def(
          py::init([](const Matrix& rays, const py::object& rows, size_t strict,
                      const std::optional<Incidences::Zeros>& zeros) {
            if (zeros) return Incidences(rays, *zeros, strict);
            const Matrix forms = rows.cast<Matrix>();
            return interruptibly([&](Stop& stop) { return Incidences(rays, forms, strict, stop); });
          }),
          py::arg("rays"), py::arg("rows"), py::arg("strict"), py::arg("zeros") = py::none())
      .def("triangulation",
           [](const Incidences& self) {
             const auto names = interruptibly([&](Stop& stop) { return self.triangulation(stop); });
             return Array<int32_t>(names.size(), names.data());
           })
      .def("fan", fan, py::arg("rays"), py::kw_only(), py::arg("tangent"))
      .def(
          "sample_fan",
          [](const Incidences& self, const std::vector<int>& rays, bool tangent) {
            return to_arrays(interruptibly(
                [&](Stop& stop) { return self.sample_fan(side(tangent), rays, stop); }));
          },
          py::arg("rays"), py::kw_only(), py::arg("tangent"))
      .def("sample_cone", [](const Incidences& self, int count) {
        return to_arrays(interruptibly([&](Stop& stop) { return self.sample_cone(count, stop); }));
      });

  py::class_<Exponents, std::shared_ptr<Exponents>>(module, "Exponents")
      .def(py::init([](int variables, std::vector<Product> weights) {
        return interruptibly([&](Stop& stop) {
          return std::make_shared<Exponents>(variables, std::move(weights), stop);
        });
      }))
      .def_property_readonly("size", &Exponents::size)
      .def_property_readonly("degree", &Exponents::degree)
      .def_property_readonly("partial_degrees", &Exponents::partial_degrees);
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
