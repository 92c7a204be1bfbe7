#include "../python/binding.hpp"
#include "runs.hpp"
#include "walker.hpp"

namespace gehrhart {
namespace {

// Several threads may walk it at once.
struct Listing {
  Listing(Body given, Stop& stop) : body(std::move(given)), projections(body, stop) {}

  bool empty() const { return !body.program || projections.empty; }
  Matrix in_y(Matrix forms) const {
    for (Vector& form : forms) form = body.substitute(form);
    return forms;
  }

  Body body;
  Projections projections;
};

Vector sums(const Listing& self, const Matrix& prefixes, const Matrix& forms,
            const std::vector<Product>& products, int degree, const py::buffer& flag) {
  const py::buffer_info view = flag.request();
  Stop stop(static_cast<const uint8_t*>(view.ptr));
  py::gil_scoped_release release;
  RunSums runs(self.in_y(forms), products, degree, stop);
  Walker walker(self.body, self.projections, stop);
  const Walker::Visit add = [&](const Vector& y, const Int& length) { runs.add(y, length); };
  for (const Vector& prefix : prefixes) walker.walk(prefix, add);
  return runs.sums();
}

Matrix points(const Listing& self, const Matrix& given, int64_t most, Stop& stop) {
  const Matrix forms = self.in_y(given);
  Matrix found;
  Walker(self.body, self.projections, stop).walk({}, [&](const Vector& y, const Int& length) {
    if (most < length + static_cast<int64_t>(found.size())) throw std::bad_alloc();
    for (int64_t i = 0; i < length.word(); ++i) {
      stop.check();
      Vector& point = found.emplace_back();
      for (const Vector& form : forms)
        point.push_back(dot(y, form) + form.back() + form[y.size() - 1] * i);
    }
  });
  return found;
}

void bind(py::module_& module) {
  using namespace py::literals;
  py::register_exception<TooMuchWork>(module, "TooMuchWork");
  py::class_<Listing>(module, "Listing")
      .def(py::init([](int dimension, int auxiliary, const Matrix& inequalities,
                       const Matrix& equations, int64_t limit) {
             return interruptibly([&](Stop& stop) {
               return new Listing({dimension, auxiliary, inequalities, equations, limit, stop},
                                  stop);
             });
           }),
           "dimension"_a, "auxiliary"_a, "inequalities"_a, "equations"_a, "limit"_a)
      .def_property_readonly("empty", &Listing::empty)
      .def_property_readonly("widths", [](const Listing& self) { return self.body.widths; })
      .def("box_bounds",
           [](const Listing& self, const Matrix& forms) {
             Vector bounds;
             for (const Vector& form : self.in_y(forms)) {
               Int& bound = bounds.emplace_back(abs(form.back()));
               for (int j = 0; j < self.body.dimension; ++j)
                 bound = bound + abs(form[j]) * self.body.widths[j];
             }
             return bounds;
           })
      .def("estimate",
           [](const Listing& self, size_t population, int64_t limit) {
             const Walker::Size size = interruptibly([&](Stop& stop) {
               return Walker(self.body, self.projections, stop).estimate(population, limit);
             });
             return std::make_tuple(size.work, size.runs, size.points);
           })
      .def("prefixes",
           [](const Listing& self, size_t wanted) {
             return interruptibly([&](Stop& stop) {
               return Walker(self.body, self.projections, stop).prefixes(wanted);
             });
           })
      .def("sums", sums, "prefixes"_a, "forms"_a, "products"_a, "degree"_a, "stop"_a)
      .def("points", [](const Listing& self, const Matrix& forms, int64_t most) {
        return interruptibly([&](Stop& stop) { return points(self, forms, most, stop); });
      });
}

const Binding binding(bind);

}  // namespace
}  // namespace gehrhart
