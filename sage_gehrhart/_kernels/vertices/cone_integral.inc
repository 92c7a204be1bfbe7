// In: vertex cones. Out: the integral of each homogeneous part of the weight.
// Lawrence's formula: (m + n)! times the integral of L^m / m! is the sum over the vertex cones of
//     L(vertex)^(m + n) / (det * product over the n edges of -L(edge)).

class ConeIntegral final : public ConeSum {
 public:
  ConeIntegral(const Fan& fan, const Primes& primes, Stop& stop)
      : fan_(fan),
        field_(primes),
        forms_(fan, field_, 1),
        order_(fan.pole_order()),
        components_(
            power_coefficients(*fan.exponents, fan.exponents->weights().at(0), field_, stop)) {
    std::sort(components_.begin(), components_.end(),
              [](const Component& a, const Component& b) { return a.degree < b.degree; });
  }

  void start(int64_t, int64_t) override {
    numerators_.assign(components_.size(), zero());
    denominator_ = one();
  }

  // The sums are kept as fractions, so that no cone needs an inversion.
  void add(const Cone& cone, Stop& stop) override {
    const Modulus m = field_;
    const Vec determinant = field_.from(cone.denominator);
    forms_.for_each(cone, stop, [&](size_t beta) {
      Vec product = determinant, other = one();
      for (const Vec* entry : forms_.entries) {
        product = m.mul(product, entry[0]);
        std::swap(product, other);
      }
      product = m.mul(product, other);
      Vec power = denominator_;
      int exponent = 0;
      for (size_t i = 0; i < components_.size(); ++i) {
        power = m.mul(power, m.power(forms_.on_vertex, components_[i].degree + order_ - exponent));
        exponent = components_[i].degree + order_;
        numerators_[i] =
            m.add(m.mul(numerators_[i], product), m.mul(power, components_[i].values[beta]));
      }
      denominator_ = m.mul(denominator_, product);
    });
  }

  void finish(Table result) override {
    const Vec inverse = field_.invert(denominator_);
    for (int degree = 0; degree <= fan_.exponents->degree(); ++degree)
      field_.write(zero(), result, degree);
    for (size_t i = 0; i < components_.size(); ++i)
      field_.write(field_.mul(numerators_[i], inverse), result, components_[i].degree);
  }

 private:
  const Fan& fan_;
  Field field_;
  ConeForms forms_;
  int order_;
  std::vector<Component> components_;
  Vecs numerators_;
  Vec denominator_;
};
