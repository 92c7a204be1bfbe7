// In: a product of simplices and a weight. Out: the means of the weight's homogeneous parts.
// The mean of e^(u L) is e^(u L(vertex)) times, for each factor with n edges, the sum over j of
//     n! / (n + j)! * h_j(L(edges)) u^j,
// where h_j is the complete symmetric polynomial. Finite differences over L give any weight.

#include "../modular/weight.inc"
#include "../modular/power_series.inc"

inline void simplotope_means(const Primes& primes, const Simplotope& simplotope,
                             const Exponents& set, Table result, Stop& stop) {
  Field field(primes);
  const Modulus m = field;
  const int terms = set.degree() + 1;
  const size_t forms = set.variables();
  // The vertex comes first, and then the edges.
  Vecs slopes, scales;
  for (const Int& value : simplotope.vertex) slopes.push_back(field.from(value));
  size_t vectors = 1;
  for (const Matrix& edges : simplotope.factors) {
    vectors += edges.size();
    for (const Vector& edge : edges)
      for (const Int& value : edge) slopes.push_back(field.from(value));
  }
  const Vecs reciprocals = field.reciprocals(static_cast<int>(vectors) + terms);
  for (const Matrix& edges : simplotope.factors)
    for (int j = 0; j < terms; ++j)
      scales.push_back(j ? m.mul(scales.back(), reciprocals[edges.size() + j]) : one());

  const std::vector<Component> components =
      power_coefficients(set, set.weights().at(0), field, stop);
  const auto& steps = set.tables().steps;
  Vecs means(terms, zero()), values, series(terms), product(terms);
  Padded factor(terms);
  for (size_t beta = 0; beta < steps.size(); ++beta) {
    stop.check();
    values.assign(vectors, zero());
    for (size_t i = beta; i > 0; i = steps[i].parent)
      for (size_t v = 0; v < vectors; ++v)
        values[v] = m.add(values[v],
                          m.mul(slopes[v * forms + steps[i].variable], broadcast(steps[i].power)));
    exponential(one(), values[0], series.data(), terms, reciprocals.data(), m);
    const Vec *value = &values[1], *scale = scales.data();
    for (const Matrix& edges : simplotope.factors) {
      std::fill_n(factor.data(), terms, zero());
      factor[0] = one();
      for (const Vec* end = value + edges.size(); value < end; ++value)
        for (int j = 1; j < terms; ++j) factor[j] = m.add(factor[j], m.mul(factor[j - 1], *value));
      for (int j = 0; j < terms; ++j) factor[j] = m.mul(factor[j], *scale++);
      multiply(series.data(), factor.data(), product.data(), terms, 1, m);
      series.swap(product);
    }
    for (const auto& [degree, weights] : components)
      means[degree] = m.add(means[degree], m.mul(weights[beta], series[degree]));
  }
  for (int degree = 0; degree < terms; ++degree) field.write(means[degree], result, degree);
}
