// Small boxes, point by point. The points of several bases wait for a batch to fill.

class PointSum {
 public:
  explicit PointSum(std::vector<Totals>& totals) : totals_(totals) {}

  void add(const Tableau& tableau, const Copies& copies, const Box& box, size_t monomial,
           int64_t point) {
    if (box.dimension != dimension_) {
      flush();
      dimension_ = box.dimension;
      parts_.assign((dimension_ + 2) * kBatch, {1, 0});
    }
    const double determinant = tableau.determinant, *high = tableau.row(tableau.high_cost());
    const double* low = tableau.row(tableau.low_cost());
    Parts* next = &parts_[waiting_];
    const auto put = [&](double low_part, double high_part) {
      *next = {low_part, high_part * Tableau::kHighCost};
      next += kBatch;
    };
    put(determinant, 0);
    if (!box.sides.empty()) {
      low_.assign(low, low + tableau.value() + 1);
      low = low_.data();
    }
    for (const Box::Side& side : box.sides) {
      const int chosen = point % side.copies;
      point /= side.copies;
      for (size_t k = 0; k < low_.size(); ++k) low_[k] -= chosen * tableau.at(side.row, k);
      for (int i = 0; i < side.copies; ++i)
        if (i != chosen) put((i - chosen) * determinant, 0);
    }
    for (int k = 0; k < tableau.columns; ++k)
      for (int i = 0; i < copies[tableau.nonbasic[k]]; ++i) put(low[k] + i * determinant, high[k]);
    put(low[tableau.value()], high[tableau.value()]);
    monomials_[waiting_] = monomial;
    if (++waiting_ == kBatch) flush();
  }

  void flush() {
    if (waiting_ == 0) return;
    for (Totals& totals : totals_) {
      const Modulus m = totals.field;
      const Parts* parts = parts_.data();
      const auto value = [&](size_t i) { return cost(m, parts[i].low, parts[i].high); };
      Vec below[kBatch], vertices[kBatch], above[kBatch];
      for (size_t i = 0; i < kBatch; ++i) below[i] = m.reduce(broadcast(parts[i].low));
      for (int k = 0; k < dimension_; ++k) {
        parts += kBatch;
#pragma GCC unroll 8
        for (size_t i = 0; i < kBatch; ++i) below[i] = m.mul(below[i], value(i));
      }
      parts += kBatch;
      for (size_t i = 0; i < kBatch; ++i) vertices[i] = m.reduce(value(i));
      raise(m, vertices, kBatch, dimension_, above);
      for (size_t i = 0; i < waiting_; ++i) totals.add(monomials_[i], above[i], below[i]);
    }
    waiting_ = 0;
  }

 private:
  // So many independent products hide the latency of one.
  static constexpr size_t kBatch = 8;

  struct Parts {
    double low, high;
  };

  std::vector<Totals>& totals_;
  int dimension_ = -1;
  size_t waiting_ = 0, monomials_[kBatch];
  // For each factor and point: the determinant, the reduced costs, and the cost of the vertex.
  std::vector<Parts> parts_;
  std::vector<double> low_;
};
