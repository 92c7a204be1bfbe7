// Multiplication by w(v), the product of (1 + eps_j)^l_j(v), in place on an array over D.
//
// In: the integers l_j(v), and the coefficients X of a polynomial in eps. Out: those of w(v) X, by
// one "pass" for each j, in which X_alpha becomes the sum of binomial(l_j(v), i) X_(alpha - i e_j).
// The factors are mostly small integers, so reductions are put off while a bound on the entries,
// kept in multiples of p, allows it.

class Shift {
 public:
  // The result is at most `limit` times p in size.
  Shift(const Exponents& set, const Vector& values, bool negate, double limit, const Field& field,
        const Vecs& reciprocals) {
    double bound = kReduced;
    for (int j = 0; j < set.variables(); ++j) {
      const Int value = negate ? -values[j] : values[j];
      const int top = set.partial_degrees()[j];
      if (!value || top == 0) continue;
      // Dividing by (1 + eps)^c takes c terms, where multiplying by its inverse takes them all.
      const bool divides = value.sign() < 0 && value.below(top);
      Int power = divides ? -value : value;
      const int repeats = power == 2 && top > 1 ? 2 : 1;
      power = power / repeats;
      const int terms = power.sign() > 0 && power.below(top) ? static_cast<int>(power.word()) : top;
      double growth = binomial_sum(value.to_double() / repeats, top);
      // The partial sums of a division are combinations of its results.
      if (divides && terms > 1) growth *= binomial_sum(power.to_double(), top);

      Pass pass{j, divides, false, !(growth * kReduced <= limit), {}};
      Vec binomial = one();
      for (int i = 1; i <= terms; ++i) {
        const Vec factor = field.reduce(field.from(power) - broadcast(i - 1));
        binomial = field.mul(field.mul(binomial, factor), reciprocals[i]);
        pass.coefficients.push_back(divides ? -binomial : binomial);
      }
      for (int round = 0; round < repeats; ++round) {
        pass.reduces_first = pass.wide ? bound > kReduced : bound * growth > limit;
        bound = pass.wide ? kReduced : (pass.reduces_first ? kReduced : bound) * growth;
        passes_.push_back(pass);
      }
    }
  }

  // Returns the number of products, counting each entry of a pass once.
  size_t apply(Vec* data, const Space& space, const Modulus m, Stop& stop) const {
    using Pair = Space::Pair;
    size_t products = 0;
    for (const Pass& pass : passes_) {
      if (pass.reduces_first)
        for (size_t i = 0, size = space.size(); i < size; ++i) data[i] = m.reduce(data[i]);
      const std::vector<Pair>& list = space.pairs[pass.variable];
      products += list.size();
      // A quotient is built upwards from finished entries, a product downwards from old ones.
      const ptrdiff_t stride = pass.divides ? 1 : -1;
      const Pair* pair = pass.divides ? list.data() : list.data() + list.size() - 1;
      const Vec* coefficients = pass.coefficients.data();
      const int terms = static_cast<int>(pass.coefficients.size());
      if (terms == 1 && !pass.wide) {
        const Vec coefficient = coefficients[0];
#pragma GCC unroll 2
        for (size_t left = list.size(); left; --left, pair += stride)
          data[pair->upper] = fmadd(coefficient, data[pair->lower], data[pair->upper]);
        continue;
      }
      const int32_t* below = space.tables->below[pass.variable].data();
      for (size_t left = list.size(); left; --left, pair += stride) {
        if (left % 4096 == 0) stop.check();
        int32_t lower = pair->lower;
        if (pass.wide) {
          Dot sum = Dot::start(data[pair->upper]);
          for (int i = 0; i < terms && lower >= 0; lower = below[lower], ++i) {
            sum.make_room(i, m);
            sum.add(coefficients[i], data[lower]);
          }
          data[pair->upper] = sum.finish(m);
        } else {
          Vec sum = data[pair->upper];
          for (int i = 0; i < terms && lower >= 0; lower = below[lower], ++i)
            sum = fmadd(coefficients[i], data[lower], sum);
          data[pair->upper] = sum;
        }
      }
    }
    return products;
  }

 private:
  static constexpr double kReduced = 0.51;

  struct Pass {
    int variable;
    bool divides, reduces_first;
    // Whether the coefficients are too large to multiply by without a reduction.
    bool wide;
    Vecs coefficients;
  };

  // A little more than the sum of |binomial(c, i)| for i <= top.
  static double binomial_sum(double c, int top) {
    double sum = 1, term = 1;
    for (int i = 1; i <= top && sum < 1e30; ++i) sum += term *= std::fabs(c - i + 1) / i;
    return sum * (1 + 1e-9);
  }

  std::vector<Pass> passes_;
};
