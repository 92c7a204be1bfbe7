// The terms of Lawrence's formula, added up as fractions so that none needs an inversion.

// The sums of all monomials modulo one vector of primes.
struct Totals {
  Totals(const Primes& primes, size_t monomials)
      : field(primes), numerators(monomials, zero()), denominators(monomials, one()) {}

  void add(size_t monomial, Vec numerator, Vec denominator) {
    const Modulus m = field;
    Vec &above = numerators[monomial], &below = denominators[monomial];
    above = m.mul(above, denominator) + m.mul(numerator, below);
    below = m.mul(below, denominator);
  }

  // (-1)^i binomial(n - 1, i) for i < n, reduced, and then (n - 1)!.
  const Vecs& binomials(int n) {
    Vecs& row = binomials_[n];
    if (row.empty()) {
      const Vecs reciprocals = field.reciprocals(n);
      Vec factorial = one();
      row.push_back(one());
      for (int i = 1; i < n; ++i) {
        row.push_back(
            field.reduce(field.mul(field.mul(row.back(), broadcast(i - n)), reciprocals[i])));
        factorial = field.mul(factorial, broadcast(i));
      }
      row.push_back(factorial);
    }
    return row;
  }

  Field field;
  Vecs numerators, denominators;

 private:
  std::unordered_map<int, Vecs> binomials_;
};

// `high` has been multiplied by a power of 2. It is exact as a double, and so is its reduction.
inline Vec cost(const Modulus& m, double low, double high) {
  return m.reduce(broadcast(high)) + broadcast(low);
}

inline void raise(const Modulus& m, const Vec* bases, size_t count, int exponent, Vec* powers) {
  std::fill(powers, powers + count, one());
  if (exponent == 0) return;
  std::copy(bases, bases + count, powers);
  for (int bit = 30 - __builtin_clz(exponent); bit >= 0; --bit) {
    for (size_t i = 0; i < count; ++i) powers[i] = m.mul(powers[i], powers[i]);
    if (exponent >> bit & 1)
      for (size_t i = 0; i < count; ++i) powers[i] = m.mul(powers[i], bases[i]);
  }
}
