// In: the unimodular cones of a parametric vertex v(q). Out: its term in Brion's formula, as waves
// with polynomials in the parameters for values. For a form L, the sum of L^m / m! over a cone with
// r edges w_j, whose first lattice point is v + the sum of g_j w_j, is the coefficient of u^(m + r)
// in
//     exp(u L(v)) * product over j of  -exp(u g_j L(w_j)) Todd(u L(w_j)) / L(w_j),
// with Todd(z) = z / (exp(z) - 1). The g_j depend on the class of q alone, and L(v) is affine in q.
// An integral has neither g nor Todd. The forms L + beta.l give any weight; see weight.inc.

#include "../modular/weight.inc"
#include "../modular/power_series.inc"

class VertexTerms final : public parametric::VertexSum {
 public:
  VertexTerms(const parametric::Expansions& job, const Primes& primes, Stop& stop)
      : job_(job),
        field_(primes),
        rank_(job.polytope.dimension),
        parameters_(job.polytope.parameters),
        length_(rank_ + job.exponents->degree() + 1),
        reciprocals_(field_.reciprocals(length_)),
        logarithm_(length_),
        series_(length_) {
    add_weights(stop);
    list_monomials();
    // Todd's coefficients b_n give n times those of its logarithm: b_1, and then -b_n.
    Vecs exponential_series(length_ + 1);
    exponential(one(), one(), exponential_series.data(), length_ + 1, reciprocals_.data(), field_);
    todd_.assign(length_, one());
    for (int n = 1; n < length_; ++n)
      todd_[n] =
          -sum_of(n, [&](int i) { return std::pair(todd_[i], exponential_series[n + 1 - i]); });
    for (int n = 2; n < length_; ++n) todd_[n] = -todd_[n];

    forms_.push_back(reduced(job.generic));
    forms_[0].resize(rank_ + parameters_ + 1, zero());
    for (const Vector& form : job.forms) forms_.push_back(reduced(form));
    const Vec inverse = field_.invert_integer(job.divisor);
    for (const Vector& row : job.substitution) {
      substitution_.push_back(reduced(row));
      for (Vec& entry : substitution_.back()) entry = field_.mul(entry, inverse);
    }
  }

  void start(int64_t first_column, int64_t columns) override {
    first_column_ = first_column;
    table_.assign(columns, zero());
  }

  void add(const parametric::Vertex& vertex, const parametric::Classes& classes,
           const std::vector<int64_t>& columns, Part part, Stop& stop) override {
    const Modulus m = field_;
    const size_t count = classes.members.size(), size = monomials_.size();
    prepare(vertex);
    if (count > 1) by_class_.assign(count * size, zero());
    Vec* const sums = count > 1 ? by_class_.data() : &table_[columns[0] - first_column_];
    const int64_t betas = static_cast<int64_t>(job_.exponents->size());
    for (int64_t beta = part.index; beta < betas; beta += part.count) {
      choose_form(beta, vertex);
      sum_cones(vertex, classes, stop);
      for (size_t g = 0; g < count; ++g) {
        if (g % 64 == 0) stop.check();
        // The coefficient of the k-th divided power of the linear part of L(v).
        for (int k = 0; k < length_; ++k)
          series_[k] = sum_of(static_cast<int>(components_.size()), [&](int i) {
            const int n = components_[i].degree + rank_ - k;
            return std::pair(components_[i].values[beta], n < 0 ? zero() : terms_[g * length_ + n]);
          });
        Vec* const sum = sums + g * size;
        for (size_t a = 0; a < size; ++a)
          sum[a] = m.add(sum[a], m.mul(series_[monomials_[a].degree], powers_[a]));
      }
    }
    if (count > 1)
      for (size_t w = 0; w < classes.waves.size(); ++w) {
        stop.check();
        add_wave(classes, classes.waves[w], &table_[columns[w] - first_column_]);
      }
  }

  void finish(Table result) override {
    for (size_t i = 0; i < table_.size(); ++i) field_.write(table_[i], result, i);
    table_ = Vecs();
  }

 private:
  // Monomial a is monomial `parent` times `variable`, whose exponent then is `exponent`.
  struct Monomial {
    int parent, variable, exponent, degree;
  };

  template <class Factors>
  Vec sum_of(int count, Factors factors) const {
    Dot sum = Dot::start(zero());
    for (int i = 0; i < count; ++i) {
      sum.make_room(i, field_);
      const auto [a, b] = factors(i);
      sum.add(a, b);
    }
    return sum.finish(field_);
  }

  Vecs reduced(const Vector& vector) const {
    Vecs result;
    for (const Int& entry : vector) result.push_back(field_.from(entry));
    return result;
  }

  void add_weights(Stop& stop) {
    for (const Product& weight : job_.exponents->weights()) {
      for (Component& component : power_coefficients(*job_.exponents, weight, field_, stop)) {
        size_t same = 0;
        while (same < components_.size() && components_[same].degree != component.degree) ++same;
        if (same == components_.size()) {
          components_.push_back(std::move(component));
          continue;
        }
        Vecs& values = components_[same].values;
        for (size_t i = 0; i < values.size(); ++i)
          values[i] = field_.add(values[i], component.values[i]);
      }
    }
  }

  void list_monomials() {
    monomials_.push_back({0, 0, 0, 0});
    for (int a = 0; a < static_cast<int>(monomials_.size()); ++a) {
      const Monomial parent = monomials_[a];
      for (int i = parent.variable; i < parameters_ && parent.degree + 1 < length_; ++i)
        monomials_.push_back(
            {a, i, i == parent.variable ? parent.exponent + 1 : 1, parent.degree + 1});
    }
    powers_.assign(monomials_.size(), one());
  }

  // What all forms L + beta.l share.
  void prepare(const parametric::Vertex& vertex) {
    on_edges_.clear();
    constants_.clear();
    residues_.clear();
    for (const parametric::Cone& cone : vertex.cones) {
      for (int j = 0; j < rank_; ++j) {
        const Vecs edge = reduced(cone.edges[j]);
        for (const Vecs& form : forms_)
          on_edges_.push_back(sum_of(rank_, [&](int c) { return std::pair(form[c], edge[c]); }));
        constants_.push_back(field_.from(cone.heights[j].back()));
        if (!job_.integral)
          for (const Int& entry : cone.heights[j])
            residues_.push_back((-entry).mod(vertex.period.word()));
      }
    }
    slopes_.clear();
    for (const Vector& height : vertex.cones[0].heights) slopes_.push_back(reduced(height));
    over_period_ = field_.invert_integer(vertex.period);
    scale_ = job_.integral
                 ? field_.mul(field_.power(field_.from(vertex.period), rank_), over_period_)
                 : one();
    if (rank_ % 2) scale_ = -scale_;
  }

  // Evaluates L + beta.l on the edges and on the vertex, and expands the powers of the latter.
  void choose_form(int64_t beta, const parametric::Vertex& vertex) {
    const Modulus m = field_;
    std::vector<std::pair<int, int>> multiples{{0, 1}};
    const auto& steps = job_.exponents->tables().steps;
    for (int64_t i = beta; i > 0; i = steps[i].parent)
      multiples.emplace_back(steps[i].variable + 1, steps[i].power);
    const auto combine = [&](auto value) {
      return sum_of(static_cast<int>(multiples.size()), [&](int i) {
        return std::pair(value(multiples[i].first), broadcast(multiples[i].second));
      });
    };
    values_.resize(vertex.cones.size() * rank_);
    inverses_.assign(vertex.cones.size(), one());
    for (size_t e = 0; e < values_.size(); ++e) {
      values_[e] = combine([&](int form) { return on_edges_[e * forms_.size() + form]; });
      inverses_[e / rank_] = m.mul(inverses_[e / rank_], values_[e]);
    }
    field_.invert_all(inverses_);

    // The constants of the heights differ from cone to cone, so they are left to sum_cones().
    Vecs in_q(parameters_ + 1), in_p(parameters_ + 1);
    for (int c = 0; c <= parameters_; ++c) {
      in_q[c] = combine([&](int form) { return forms_[form][rank_ + c]; });
      if (c == parameters_) break;
      const Vec slope = sum_of(rank_, [&](int j) { return std::pair(values_[j], slopes_[j][c]); });
      in_q[c] = m.add(in_q[c], m.mul(slope, over_period_));
    }
    for (int c = 0; c <= parameters_; ++c)
      in_p[c] =
          sum_of(parameters_ + 1, [&](int i) { return std::pair(in_q[i], substitution_[i][c]); });
    constant_ = in_p.back();
    factors_.resize(parameters_ * length_);
    for (int c = 0; c < parameters_; ++c)
      for (int e = 1; e < length_; ++e) factors_[c * length_ + e] = m.mul(in_p[c], reciprocals_[e]);
    for (size_t a = 1; a < monomials_.size(); ++a) {
      const Monomial& step = monomials_[a];
      powers_[a] = m.mul(powers_[step.parent], factors_[step.variable * length_ + step.exponent]);
    }
  }

  // For each class, the series in u of all cones, without the linear part of L(v).
  void sum_cones(const parametric::Vertex& vertex, const parametric::Classes& classes, Stop& stop) {
    const Modulus m = field_;
    const size_t count = classes.members.size();
    terms_.assign(count * length_, zero());
    for (size_t cone = 0; cone < vertex.cones.size(); ++cone) {
      const Vec* values = values_.data() + cone * rank_;
      const Vec* constants = constants_.data() + cone * rank_;
      const Vec height = sum_of(rank_, [&](int j) { return std::pair(values[j], constants[j]); });
      // An integral's last coordinate is a fraction where its lattice has no point of height 1.
      const Vec last = substitution_.back().back();
      const Vec constant = m.add(constant_, m.mul(m.mul(height, last), over_period_));
      for (int n = 0; n < length_; ++n) logarithm_[n] = zero();
      for (int j = 0; j < rank_ && !job_.integral; ++j) {
        const Vec square = m.mul(values[j], values[j]);
        logarithm_[1] = m.add(logarithm_[1], values[j]);
        Vec power = square;
        for (int n = 2; n < length_; n += 2, power = m.mul(power, square))
          logarithm_[n] = m.add(logarithm_[n], power);
      }
      for (int n = 1; n < length_; ++n) logarithm_[n] = m.mul(logarithm_[n], todd_[n]);
      const Vec linear = m.add(logarithm_[1], constant);
      const Vec scale = m.mul(inverses_[cone], vertex.cones[cone].sign > 0 ? scale_ : -scale_);
      for (size_t g = 0; g < count; ++g) {
        if (g % 64 == 0) stop.check();
        const Vec gaps = count == 1 ? zero() : sum_of(rank_, [&](int j) {
          const int64_t* form = &residues_[(cone * rank_ + j) * (parameters_ + 1)];
          const int64_t gap =
              residue(form, classes.members[g], vertex.period.word(), form[parameters_]);
          return std::pair(values[j], broadcast(static_cast<double>(gap)));
        });
        logarithm_[1] = m.add(linear, m.mul(gaps, over_period_));
        series_[0] = scale;
        exponentiate(logarithm_.data(), series_.data(), length_, reciprocals_.data(), 1, m);
        Vec* const term = &terms_[g * length_];
        for (int n = 0; n < length_; ++n) term[n] = m.add(term[n], series_[n]);
      }
    }
  }

  static int64_t residue(const int64_t* form, const std::vector<int64_t>& point, int64_t modulus,
                         int64_t constant = 0) {
    for (size_t c = 0; c < point.size(); ++c) constant = (constant + form[c] * point[c]) % modulus;
    return constant;
  }

  // Averages over the classes with one residue, and removes whatever has a shorter period.
  void add_wave(const parametric::Classes& classes, const parametric::Wave& wave, Vec* target) {
    const Modulus m = field_;
    const size_t size = monomials_.size(), count = classes.members.size();
    wave_.assign(wave.modulus * size, zero());
    for (size_t g = 0; g < count; ++g) {
      Vec* const sum = &wave_[residue(wave.form.data(), classes.members[g], wave.modulus) * size];
      for (size_t a = 0; a < size; ++a) sum[a] = m.add(sum[a], by_class_[g * size + a]);
    }
    for (int64_t rest = wave.modulus, prime = 2; rest > 1; ++prime) {
      if (rest % prime) continue;
      while (rest % prime == 0) rest /= prime;
      const size_t stride = wave_.size() / prime;
      const Vec inverse = field_.invert_integer(prime);
      for (size_t first = 0; first < stride; ++first) {
        Vec sum = zero();
        for (size_t i = first; i < wave_.size(); i += stride) sum = m.add(sum, wave_[i]);
        const Vec mean = m.mul(sum, inverse);
        for (size_t i = first; i < wave_.size(); i += stride) wave_[i] = m.add(wave_[i], -mean);
      }
    }
    const Vec inverse = field_.invert_integer(static_cast<int64_t>(count) / wave.modulus);
    for (size_t i = 0; i < wave_.size(); ++i)
      target[i] = m.add(target[i], m.mul(wave_[i], inverse));
  }

  const parametric::Expansions& job_;
  Field field_;
  // A term has the powers of u below `length_`.
  const int rank_, parameters_, length_;
  Vecs reciprocals_, todd_;
  std::vector<Component> components_;
  std::vector<Monomial> monomials_;
  // The generic form, and then those of the weight.
  std::vector<Vecs> forms_, substitution_;

  int64_t first_column_ = 0;
  Vecs table_;

  // For the vertex, by cone and edge: each form's value, the height's constant, and minus the
  // height modulo the period.
  Vecs on_edges_, constants_;
  std::vector<int64_t> residues_;
  std::vector<Vecs> slopes_;
  Vec over_period_, scale_;
  Vecs by_class_, wave_;

  // For the form: its values on the edges, their products' inverses, and the divided powers of
  // its linear part on the vertex, by monomial.
  Vecs values_, inverses_, factors_, powers_, terms_;
  Vec constant_;
  Padded logarithm_, series_;
};

std::unique_ptr<parametric::VertexSum> vertex_terms(const parametric::Expansions& job,
                                                    const Primes& primes, Stop& stop) {
  return std::unique_ptr<parametric::VertexSum>(new VertexTerms(job, primes, stop));
}
