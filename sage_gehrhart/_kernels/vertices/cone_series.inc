// In: vertex cones. Out: their sum's waves, each a polynomial in k for each weight.
// The sum of e^(u L) over a cone's points of degree k is
//     e^(u k L(vertex)) / det * the sum over characters z of z(k) * the product over edges of
//     (z e^(u L))^shift / (1 - z e^(u L)),
// a Laurent series in u, and its coefficient of u^m is the sum of L^m / m!. For a tangent cone, the
// points of its fundamental parallelepiped take the place of all characters but the trivial one.

class ConeSeries final : public ConeSum {
 public:
  ConeSeries(const Fan& fan, const Primes& primes, Stop& stop)
      : field_(primes),
        order_(fan.pole_order()),
        terms_(fan.terms()),
        reciprocals_(field_.reciprocals(terms_ + 2)),
        forms_(fan, field_, terms_),
        roots_(field_, fan.roots_order, reciprocals_),
        points_(field_, terms_, reciprocals_),
        logarithmic_(terms_),
        halved_(terms_),
        half_shift_(terms_),
        shift_(terms_),
        shifted_(terms_),
        vertex_powers_(terms_) {
    for (const Product& weight : fan.exponents->weights())
      weights_.push_back(power_coefficients(*fan.exponents, weight, field_, stop));
  }

  void start(int64_t first_wave, int64_t waves) override {
    first_wave_ = first_wave;
    sums_.assign(waves * weights_.size() * terms_, zero());
  }

  void add(const Cone& cone, Stop& stop) override {
    prepare(cone);
    forms_.for_each(cone, stop, [&](size_t beta) {
      inverses_.clear();
      for (const Vec* entry : forms_.entries) inverses_.push_back(entry[0]);
      field_.invert_all(inverses_);
      for (size_t c = 0; c < characters_.size(); ++c) {
        stop.check();
        expand_character(cone, c);
      }
      add_residues(cone, beta, stop);
    });
  }

  void finish(Table result) override {
    for (size_t i = 0; i < sums_.size(); ++i) field_.write(sums_[i], result, i);
  }

 private:
  struct Character {
    Vec constant;
    // The number of coefficients from the pole up to the weight's degree, and where they are kept.
    // A real character's series is even, and only every other coefficient is kept.
    int length;
    bool real;
    size_t start, place, conjugate_place;
    // The conjugate's constant is this one times (-1)^(poles lost) and this power of the root.
    int64_t turn;
  };
  // The sum over the characters with one wave. Index i holds the coefficient of u^(i - order).
  struct WaveSum {
    int64_t wave;
    size_t start;
    int length;
    bool even;
  };

  size_t sum_for(int64_t wave, const Character& character) {
    if (sum_of_wave_[wave] < 0) {
      sum_of_wave_[wave] = static_cast<int>(wave_sums_.size());
      wave_sums_.push_back({wave, wave_sums_.size() * (terms_ + kBlock), character.length, true});
    }
    WaveSum& part = wave_sums_[sum_of_wave_[wave]];
    part.even &= character.real && (part.length - character.length) % 2 == 0;
    part.length = std::max(part.length, character.length);
    return part.start;
  }

  void prepare(const Cone& cone) {
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    // A tangent cone has just the trivial character.
    const int64_t order = cone.tangent ? 1 : cone.root_order, waves = cone.period->characters;
    Roots::Root* roots = current_roots_ = roots_.powers(order);
    const Vec scale = m.mul(field_.from(cone.sign), field_.invert_integer(cone.denominator));
    wave_sums_.clear();
    sum_of_wave_.assign(waves, -1);
    characters_.clear();
    roots_.extend(roots[0], true, terms_);
    size_t kept = 0;
    for (size_t start = 0; start < cone.characters.size(); start += edges + 2) {
      const int32_t* values = &cone.characters[start];
      const auto is_real = [&](int32_t value) { return value == 0 || 2 * value == order; };
      Character character{scale, terms_, is_real(values[edges]), kept, 0, 0, 0};
      Vec other = one();
      for (size_t j = 0; j < edges; ++j) {
        if (values[j] == 0) continue;
        const int multiplicity = cone.edges[j].multiplicity;
        const Vec factor = roots[values[j]].gap_inverse;
        other = m.mul(other, multiplicity == 1 ? factor : m.power(factor, multiplicity));
        std::swap(other, character.constant);
        // 1 / (1 - 1/z) = -z / (1 - z)
        character.turn += int64_t{values[j]} * multiplicity;
        character.length -= multiplicity;
        character.real &= is_real(values[j]);
      }
      character.constant = m.mul(character.constant, other);
      const int64_t wave = values[edges + 1];
      character.place = sum_for(wave, character);
      character.conjugate_place = sum_for(wave ? waves - wave : 0, character);
      characters_.push_back(character);
      kept += character.length;
      if (character.length > 1)
        for (size_t j = 0; j < edges; ++j)
          if (values[j]) roots_.extend(roots[values[j]], false, character.length);
    }
    factors_.resize(edges + 1);
    expansions_.resize(std::max(expansions_.size(), kept));
    series_.resize(std::max(series_.size(), wave_sums_.size() * (terms_ + kBlock)));
  }

  // Sets the coefficients first, first + stride, ... of u T'/T, for the product T over the edges.
  template <int kCount>
  void add_logarithms(int first, int stride, Vec* result, size_t count) const {
    const Modulus m = field_;
    Dot sums[kCount];
#pragma GCC unroll 4
    for (int i = 0; i < kCount; ++i) sums[i] = Dot::start(zero());
    for (size_t j = 0;;) {
      for (const size_t end = std::min(count, j + Dot::kTerms); j < end; ++j) {
        const Vec *a = factors_[j] + first, *b = forms_.entries[j] + first;
#pragma GCC unroll 4
        for (int i = 0; i < kCount; ++i) sums[i].add(a[i * stride], b[i * stride]);
      }
#pragma GCC unroll 4
      for (int i = 0; i < kCount; ++i) sums[i] = Dot::start(result[i] = sums[i].finish(m));
      if (j == count) return;
    }
  }

  void expand_character(const Cone& cone, size_t index) {
    const Modulus m = field_;
    const Character& character = characters_[index];
    const size_t edges = cone.edges.size(), count = edges + !cone.inactive.empty();
    const int32_t* values = &cone.characters[index * (edges + 2)];
    Vec constant = character.constant, other = inverses_[edges];
    for (size_t j = 0; j < edges; ++j) {
      factors_[j] = current_roots_[values[j]].logarithmic.data();
      if (values[j]) continue;
      other = m.mul(other, inverses_[j]);
      std::swap(other, constant);
    }
    factors_[edges] = current_roots_[0].logarithmic.data();

    const int stride = character.real ? 2 : 1, length = (character.length + stride - 1) / stride;
    int n = 1;
    for (; n + 2 < length; n += kBlock)
      add_logarithms<kBlock>(n * stride, stride, &logarithmic_[n], count);
    if (n < length) add_logarithms<2>(n * stride, stride, &logarithmic_[n], count);
    Vec* todd = &expansions_[character.start];
    todd[0] = m.mul(constant, other);
    exponentiate(logarithmic_.data(), todd, length, reciprocals_.data(), stride, m);
  }

  // Adds up the characters of each wave for the current residue, on which their phases depend.
  void add_characters(const Cone& cone, int64_t residue) {
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    const int64_t order = cone.root_order;
    const auto root = [&](int64_t a) {
      return current_roots_[(a %= order) < 0 ? a + order : a].value;
    };
    for (const WaveSum& part : wave_sums_)
      std::fill_n(&series_[part.start + terms_ - part.length], part.length, zero());
    const int32_t* values = cone.characters.data();
    for (const Character& character : characters_) {
      int64_t phase = values[edges] * residue;
      for (size_t j = 0; j < edges; ++j) phase += values[j] * bounds_[j];
      values += edges + 2;
      const Vec* todd = &expansions_[character.start];
      const int stride = character.real ? 2 : 1;
      Vec* sum = &series_[character.place + terms_ - character.length];
      Vec factor = root(phase);
      for (int i = 0; i * stride < character.length; ++i)
        sum[i * stride] = m.add(sum[i * stride], m.mul(factor, todd[i]));
      if (character.real) continue;
      sum = &series_[character.conjugate_place + terms_ - character.length];
      factor = (terms_ - character.length) % 2 ? -root(character.turn - phase)
                                               : root(character.turn - phase);
      for (int i = 0; i < character.length; ++i, factor = -factor)
        sum[i] = m.add(sum[i], m.mul(factor, todd[i]));
    }
  }

  void add_residues(const Cone& cone, size_t beta, Stop& stop) {
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    // What remains of each edge's factor is e^(u (shift - 1/2) L), taken once for all its copies.
    int64_t offset = forms_.inactive_shift;
    Dot twice = Dot::start(zero());
    gaps_.clear();
    bounds_.clear();
    for (size_t j = 0; j < edges; ++j) {
      const Cone::Edge& edge = cone.edges[j];
      twice.make_room(static_cast<int>(j), m);
      twice.add(forms_.on_edge(j), broadcast(2.0 * edge.shift - edge.multiplicity));
      offset -= int64_t{edge.multiplicity} * (edge.multiplicity - 1) / 2;
      gaps_.push_back(edge.gap);
      bounds_.push_back(edge.shift + edge.carry);
    }
    const Vec centre = m.mul(m.add(twice.finish(m), field_.from(offset)), reciprocals_[2]);
    Vec inverse = forms_.inverse_degree;
    if (cone.tangent) {
      inverse = m.mul(inverse, field_.invert_integer(cone.root_order));
      points_.set_form(cone, forms_);
    }
    exponential(one(), forms_.on_vertex, vertex_powers_.data(), terms_, reciprocals_.data(), m);
    const Fan::Period& period = *cone.period;
    for (int64_t residue = 0; residue < period.residues; ++residue) {
      add_characters(cone, cone.first_residue + residue);
      least_.clear();
      for (size_t j = 0; cone.tangent && j < edges; ++j)
        least_.push_back(bounds_[j] + cone.edges[j].whole * (cone.first_residue + residue));
      Dot sum = Dot::start(zero());
      for (size_t j = 0; j < edges; ++j) {
        sum.make_room(static_cast<int>(j), m);
        sum.add(forms_.on_edge(j), field_.from(gaps_[j]));
        gaps_[j] = gaps_[j] - cone.edges[j].remainder;
        if (gaps_[j] < cone.edges[j].least) {
          gaps_[j] = gaps_[j] + cone.degree;
          ++bounds_[j];
        }
      }
      const Vec shift = m.add(centre, m.mul(sum.finish(m), inverse));
      if (cone.tangent)
        points_.sum(cone, least_, shift, shift_.data());
      else
        exponential(one(), shift, shift_.data(), terms_, reciprocals_.data(), m);
      for (const WaveSum& part : wave_sums_) {
        stop.check();
        add_wave(part, period.first_wave - first_wave_ + residue * period.characters + part.wave,
                 beta);
      }
    }
  }

  void apply_shift(const WaveSum& part) {
    const Vec* series = &series_[part.start + terms_ - part.length];
    if (!part.even || part.length < 4 * kBlock)
      return multiply(series, shift_.data(), shifted_.data(), part.length, 1, field_);
    // An even series multiplies the even and the odd half of the other by themselves.
    for (int i = 0; 2 * i < part.length; ++i) halved_[i] = series[2 * i];
    for (int parity = 0; parity < 2; ++parity) {
      const int length = (part.length + 1 - parity) / 2;
      for (int i = 0; i < length; ++i) half_shift_[i] = shift_[2 * i + parity];
      multiply(halved_.data(), half_shift_.data(), shifted_.data() + parity, length, 2, field_);
    }
  }

  // The coefficient of k^i takes that of u^(m - i) from the sum, for each degree m in the weight.
  void add_wave(const WaveSum& part, int64_t wave, size_t beta) {
    const Modulus m = field_;
    apply_shift(part);
    const int pole = part.length - (terms_ - order_);
    Vec* sum = &sums_[wave * weights_.size() * terms_];
    for (const std::vector<Component>& weight : weights_) {
      for (int i = 0; i < part.length; ++i) {
        if (terms_ == order_ + 1 && !weight.empty()) {
          sum[i] = m.add(sum[i],
                         m.mul(m.mul(weight[0].values[0], vertex_powers_[i]), shifted_[pole - i]));
          continue;
        }
        Dot pairing = Dot::start(zero());
        int terms = 0;
        for (const Component& component : weight) {
          if (component.degree + pole < i) continue;
          pairing.make_room(terms++, m);
          pairing.add(component.values[beta], shifted_[component.degree + pole - i]);
        }
        sum[i] = m.add(sum[i], m.mul(pairing.finish(m), vertex_powers_[i]));
      }
      sum += terms_;
    }
  }

  Field field_;
  int order_, terms_;
  Vecs reciprocals_;
  ConeForms forms_;
  Roots roots_;
  ConePoints points_;
  Padded logarithmic_, halved_, half_shift_, shift_, shifted_, vertex_powers_;
  std::vector<std::vector<Component>> weights_;

  int64_t first_wave_ = 0;
  Vecs sums_, expansions_, series_, inverses_;
  Roots::Root* current_roots_ = nullptr;
  std::vector<Character> characters_;
  std::vector<WaveSum> wave_sums_;
  std::vector<int> sum_of_wave_;
  std::vector<const Vec*> factors_;
  Vector gaps_;
  // The least value of each edge's form in the current residue, without and with its whole part.
  std::vector<int64_t> bounds_, least_;
};
