// Multiplies a weight out modulo the primes, and rewrites it in the bases that the engines pair
// with.
//
// In: a product g of powers of polynomials in linear forms l_1, ..., l_r, and the set D of
// exponents that divide a monomial of g. Out: an array c over D, such that
//     g = the sum of c_alpha l^alpha  (expand),
//     g = the sum of c_alpha times the product of binomial(l_j, alpha_j)  (binomial_coefficients),
//     g's part of degree m = the sum of c_beta (L + beta.l)^m / m!, for any L (power_coefficients).

// The terms of a polynomial whose exponents lie in D.
struct Expansion {
  std::vector<int32_t> indices;
  // Those of term i start at i * variables.
  std::vector<int> exponents;
  Vecs values;

  size_t size() const { return indices.size(); }
  int degree(size_t term, int variables) const {
    const int* exponent = exponents.data() + term * variables;
    return std::accumulate(exponent, exponent + variables, 0);
  }
};

inline Expansion expand(const Exponents& set, const Product& weight, const Field& field,
                        Stop& stop) {
  const int variables = set.variables();
  Expansion current{{0}, std::vector<int>(variables), Vecs(1, one())}, next;
  std::vector<int32_t> places(static_cast<size_t>(set.size()), -1);
  for (const auto& [factor, power] : weight) {
    for (int round = 0; round < power; ++round) {
      for (const auto& [exponent, integer] : factor) {
        const Vec coefficient = field.from(integer);
        for (size_t i = 0; i < current.size(); ++i) {
          if (i % kStretch == 0) stop.check();
          const int* old = current.exponents.data() + i * variables;
          const int32_t index = set.index(old, exponent.data());
          const Vec value = field.mul(current.values[i], coefficient);
          if (const int32_t place = places[index]; place >= 0) {
            next.values[place] = field.add(next.values[place], value);
            continue;
          }
          places[index] = static_cast<int32_t>(next.size());
          next.indices.push_back(index);
          next.values.push_back(value);
          for (int j = 0; j < variables; ++j) next.exponents.push_back(old[j] + exponent[j]);
        }
      }
      for (int32_t index : next.indices) places[index] = -1;
      std::swap(current, next);
      next.indices.clear();
      next.exponents.clear();
      next.values.clear();
    }
  }
  return current;
}

// Horner's scheme along each variable: rewrites coefficients in the basis of the products
// (x - node(0)) ... (x - node(a - 1)).
template <class Node>
void to_newton_basis(const Exponents& set, Vecs& values, Node node, const Field& field,
                     Stop& stop) {
  const Modulus m = field;
  Vecs line;
  for (int j = 0; j < set.variables(); ++j) {
    set.for_each_fibre(j, [&](const std::vector<int32_t>& fibre) {
      stop.check();
      const int top = static_cast<int>(fibre.size()) - 1;
      line.resize(fibre.size());
      for (int a = 0; a <= top; ++a) line[a] = values[fibre[a]];
      // By diagonals, so that the steps of the inner loop do not wait for one another.
      for (int low = top - 1; low >= 0; --low)
        for (int a = low; a < top; ++a)
          line[a] = m.add(line[a], m.mul(broadcast(node(a - low)), line[a + 1]));
      for (int a = 0; a < top; ++a) values[fibre[a]] = line[a];
    });
  }
}

inline Vecs factorials(int most, const Field& field) {
  Vecs result(most + 1, one());
  for (int i = 2; i <= most; ++i) result[i] = field.mul(result[i - 1], broadcast(i));
  return result;
}

// The coefficients of the products of binomial(l_j, alpha_j).
inline Vecs binomial_coefficients(const Exponents& set, const Product& weight, const Field& field,
                                  Stop& stop) {
  const Expansion expansion = expand(set, weight, field, stop);
  Vecs values(static_cast<size_t>(set.size()), zero());
  for (size_t i = 0; i < expansion.size(); ++i) values[expansion.indices[i]] = expansion.values[i];
  to_newton_basis(set, values, [](int a) { return a; }, field, stop);
  const Vecs factorial = factorials(set.degree(), field);
  const auto& steps = set.tables().steps;
  // The ancestors of an element are the latest elements with fewer variables.
  std::vector<int32_t> path{0};
  Vecs products(1, one());
  for (size_t i = 1; i < values.size(); ++i) {
    for (; path.back() != steps[i].parent; path.pop_back()) products.pop_back();
    path.push_back(static_cast<int32_t>(i));
    products.push_back(field.mul(products.back(), factorial[steps[i].power]));
    values[i] = field.mul(values[i], products.back());
  }
  return values;
}

// For any form L, the m-th difference of z -> (L + z.l)^m / m! in the direction alpha is l^alpha.
// So the component of degree m is the sum over beta in D of values[beta] (L + beta.l)^m / m!.
struct Component {
  int degree;
  Vecs values;
};

inline std::vector<Component> power_coefficients(const Exponents& set, const Product& weight,
                                                 const Field& field, Stop& stop) {
  const Expansion expansion = expand(set, weight, field, stop);
  std::vector<Component> components;
  std::vector<int> places(set.degree() + 1, -1);
  for (size_t i = 0; i < expansion.size(); ++i) {
    const int degree = expansion.degree(i, set.variables());
    if (places[degree] < 0) {
      places[degree] = static_cast<int>(components.size());
      components.push_back({degree, Vecs(static_cast<size_t>(set.size()), zero())});
    }
    components[places[degree]].values[expansion.indices[i]] = expansion.values[i];
  }
  for (Component& component : components)
    to_newton_basis(set, component.values, [](int) { return -1; }, field, stop);
  return components;
}
