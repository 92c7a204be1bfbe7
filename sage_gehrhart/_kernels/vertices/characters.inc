// In: a character's value z on an edge. Out: the factor that the edge contributes.
// With x = u L(edge),
//     1 / (1 - z e^x) = e^(-x/2) * T_z(x) / (1 - z), or e^(-x/2) * T_1(x) / -x for z = 1,
// where T_z(0) = 1. T_1 and T_-1 are even, and T at 1/z is T_z(-x), which halves the work.

class Roots {
 public:
  struct Root {
    Vec value;
    // 1 / (1 - z), for z other than 1.
    Vec gap_inverse;
    // The coefficients of x T'(x) / T(x), which grow on demand.
    Vecs logarithmic;
  };

  Roots(Field& field, int64_t order, const Vecs& reciprocals)
      : field_(field), order_(order), reciprocals_(reciprocals) {}

  // The powers of a primitive root of unity of this order.
  Root* powers(int64_t order) {
    if (const auto known = tables_.find(order); known != tables_.end()) return known->second.data();
    // Tables are cheap to rebuild, and many orders could fill the memory.
    if ((stored_ += order) > 1 << 18) {
      tables_.clear();
      stored_ = order;
    }
    const Vec root = field_.power(field_.root, order_ / order);
    std::vector<Root> table(order, {one(), one(), {}});
    Vecs gaps(order, one());
    for (int64_t a = 1; a < order; ++a) {
      table[a].value = field_.mul(table[a - 1].value, root);
      gaps[a] = field_.reduce(one() - table[a].value);
    }
    field_.invert_all(gaps);
    for (int64_t a = 1; a < order; ++a) table[a].gap_inverse = gaps[a];
    return (tables_[order] = std::move(table)).data();
  }

  // Earlier results for this root are invalid after a call with a greater length.
  void extend(Root& root, bool trivial, int length) {
    const size_t needed = length + 2 * kBlock;
    if (root.logarithmic.size() >= needed) return;
    const Modulus m = field_;
    const Vec half = reciprocals_[2];
    // Both series obey Riccati equations: y = (x/2) coth(x/2) has x y' = y - y^2 + x^2/4,
    // and y = 2 T'/T has 2 y' = y^2 - 1.
    Vecs y(length + 1, zero());
    y[0] = trivial ? one() : m.mul(m.add(one(), root.value), root.gap_inverse);
    root.logarithmic.assign(needed, zero());
    for (int n = 1; n < length; ++n) {
      Dot sum = Dot::start(trivial && n == 2    ? -m.mul(half, half)
                           : !trivial && n == 1 ? -one()
                                                : zero());
      for (int i = trivial; i < n; ++i) {
        sum.make_room(i, m);
        sum.add(y[i], y[n - i - !trivial]);
      }
      if (trivial) {
        root.logarithmic[n] = m.mul(sum.finish(m), reciprocals_[n + 1]);
        y[n] = -root.logarithmic[n];
      } else {
        y[n] = m.mul(m.mul(sum.finish(m), half), reciprocals_[n]);
        root.logarithmic[n] = m.mul(y[n - 1], half);
      }
    }
  }

 private:
  Field& field_;
  int64_t order_, stored_ = 0;
  const Vecs& reciprocals_;
  std::unordered_map<int64_t, std::vector<Root>> tables_;
};
