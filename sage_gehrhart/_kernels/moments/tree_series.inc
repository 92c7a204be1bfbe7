// The series of the moment engine.
//
// In: a share of a tree's leaves, and weights that are polynomials in the forms l_j. Out: for each
// weight, its sums over their lattice points in the first `length` degrees. With w(x) the product
// of (1 + eps_j)^l_j(x), a weight is a linear function of w, which is applied to the sum over
// cones of
//     (sum over offsets o of w(o) t^deg o) / product over generators v of (1 - t^deg v w(v)),
// taken as a power series in t whose coefficients are arrays over D.
//
// Around t = infinity the same sum holds in 1/t, with -v for v, the offsets reflected in their
// parallelepiped, and the sign (-1)^dimension. A sum from 0 on becomes one from 1 on, and back.

class TreeSeries {
 public:
  TreeSeries(const Moments& moments, const Primes& primes, Stop& stop)
      : moments_(moments),
        tree_(*moments.tree),
        set_(*moments.exponents),
        field_(primes),
        spaces_(set_),
        reciprocals_(field_.reciprocals(set_.degree())),
        binomials_(set_.variables()) {
    for (const Product& weight : set_.weights())
      weights_.push_back(binomial_coefficients(set_, weight, field_, stop));
    for (const Vector& values : moments.values)
      for (const Int& value : values) values_.push_back(field_.from(value));
    for (auto& shifts : shifts_) shifts.resize(moments.values.size());
    for (int j = 0; j < set_.variables(); ++j)
      binomials_[j].assign(set_.partial_degrees()[j] + 1, one());
  }

  void run(const Share& share, bool at_infinity, size_t length, Table result, Scratch& scratch,
           Stop& stop) {
    share_ = share;
    at_infinity_ = at_infinity;
    length_ = length;
    scratch_ = &scratch;
    stop_ = &stop;
    running_ = scratch_vecs(scratch, 0, spaces_.whole().size());
    Series total = fresh(1, spaces_.whole());
    add_below(tree_.nodes[0], total);
    normalize(total);
    for (size_t w = 0; w < weights_.size(); ++w)
      for (size_t k = 0; k < length; ++k)
        field_.write(total.present[k] ? pair(weights_[w], total.at(k)) : zero(), result,
                     w * length + k);
  }

 private:
  // Most cones reach only some degrees, so coefficients that are zero are never touched.
  struct Series {
    Vec* data;
    const Space* space;
    size_t block;
    std::vector<char> present;
    // How many reduced series have been added up in this one.
    int summands;

    Vec* at(size_t k) const { return data + k * space->size(); }
  };
  static constexpr int kMostSummands = 32;
  // What a step does with its result: put it in place, add it, or add it to a larger space.
  enum Output { kNone, kSet, kAdd, kScatter };

  Series fresh(size_t block, const Space& space) const {
    return {scratch_vecs(*scratch_, block, length_ * space.size()), &space, block,
            std::vector<char>(length_), 0};
  }

  void add_below(const Tree::Node& node, Series& total) {
    const int64_t end = std::min<int64_t>(node.inner, share_.end);
    for (int64_t leaf = std::max<int64_t>(node.begin, share_.begin); leaf < end; ++leaf)
      add_offsets(tree_.leaves[leaf], total);
    for (int id : node.children) {
      const Tree::Node& child = tree_.nodes[id];
      if (child.begin >= share_.end || child.end <= share_.begin) continue;
      const Space& space = spaces_.find(moments_.variables[id], *total.space);
      if (total.summands == 0 && &space == total.space) {
        add_below(child, total);
        divide(child, total, total);
      } else {
        Series own = fresh(total.block + 1, space);
        add_below(child, own);
        if (total.summands >= kMostSummands) normalize(total);
        divide(child, own, total);
      }
    }
  }

  void normalize(Series& series) const {
    const Modulus m = field_;
    for (size_t k = 0; k < length_ && series.summands > 1; ++k)
      if (series.present[k])
        for (Vec *entry = series.at(k), *end = series.at(k + 1); entry < end; ++entry)
          *entry = m.reduce(*entry);
    series.summands = std::min(series.summands, 1);
  }

  // The quotient X of Y obeys X_k = Y_k + w(v) X_(k - deg v), and the sum from 1 on is X - Y.
  // The result replaces Y, or is added to `sum`.
  void divide(const Tree::Node& node, Series& series, Series& sum) {
    std::unique_ptr<Shift>& shift = shifts_[at_infinity_][node.generator];
    if (!shift)
      shift.reset(new Shift(set_, moments_.values[node.generator], at_infinity_,
                            field_.headroom() - kMostSummands, field_, reciprocals_));
    const Int& exact = moments_.degrees[node.generator];
    const size_t degree = exact.below(length_) ? static_cast<size_t>(exact.word()) : length_;
    const bool from_one = node.start == (at_infinity_ ? Tree::kFromZero : Tree::kFromOne);
    const bool in_place = &series == &sum, scatters = series.space != sum.space;
    const size_t size = series.space->size();
    if (scatters) series.space->embed(*sum.space, places_);
    for (size_t start = 0; start < degree; ++start) {
      size_t k = start;
      while (k < length_ && !series.present[k]) k += degree;
      for (bool first = true; k < length_; k += degree, first = false) {
        stop_->check();
        const Vec* given = series.present[k] ? series.at(k) : nullptr;
        scratch_->reductions += kLanes * size;
        if (!first)
          scratch_->products += kLanes * shift->apply(running_, *series.space, field_, *stop_);
        if (first && from_one) {
          advance<kNone, false, true, false>(given, nullptr, size);
          series.present[k] = false;
          continue;
        }
        Vec* target = sum.at(k);
        if (scatters) {
          if (!sum.present[k]) std::fill(target, sum.at(k + 1), zero());
          advance<kScatter>(first, from_one, given, target, size);
        } else if (sum.present[k] && !in_place) {
          advance<kAdd>(first, from_one, given, target, size);
        } else {
          advance<kSet>(first, from_one, given, target, size);
        }
        sum.present[k] = true;
      }
    }
    sum.summands = in_place ? 1 : sum.summands + 1;
  }

  template <Output kOutput>
  void advance(bool first, bool from_one, const Vec* given, Vec* target, size_t size) const {
    if (first) return advance<kOutput, false, true, false>(given, target, size);
    if (!given) return advance<kOutput, true, false, false>(given, target, size);
    if (from_one) return advance<kOutput, true, true, true>(given, target, size);
    advance<kOutput, true, true, false>(given, target, size);
  }

  template <Output kOutput, bool kRunning, bool kGiven, bool kLessGiven>
  void advance(const Vec* given, Vec* target, size_t size) const {
    const Modulus m = field_;
    Vec* running = running_;
    const int32_t* places = places_.data();
#pragma GCC unroll 2
    for (size_t i = 0; i < size; ++i) {
      const Vec whole = m.reduce(!kGiven    ? running[i]
                                 : kRunning ? running[i] + given[i]
                                            : given[i]);
      const Vec value = kLessGiven ? m.reduce(running[i]) : whole;
      running[i] = whole;
      if (kOutput == kSet) target[i] = value;
      if (kOutput == kAdd) target[i] = target[i] + value;
      if (kOutput == kScatter) target[places[i]] = target[places[i]] + value;
    }
  }

  void add_offsets(const Tree::Leaf& leaf, Series& total) {
    const int count = static_cast<int>(leaf.generators.size()), variables = set_.variables();
    const Vec inverse = field_.invert_integer(leaf.offsets.modulus());
    const Vec scale = at_infinity_ ? -inverse : inverse;
    const Vec sign = at_infinity_ && count % 2 ? -one() : one();
    total.summands = std::max(total.summands, 1);
    if (total.space->size() == 1 && leaf.offsets.order() > static_cast<int64_t>(length_)) {
      // No form is involved, so it is enough to count the offsets of each degree.
      std::vector<int64_t> counts(length_);
      moments_.for_each_offset(leaf, share_.part, at_infinity_, length_, false, *stop_,
                               [&](const auto&, size_t degree) { ++counts[degree]; });
      for (size_t k = 0; k < length_; ++k)
        if (counts[k]) add_point(field_.mul(sign, field_.from(counts[k])), total, k);
      return;
    }
    const auto add_offset = [&](const std::vector<int64_t>& multiples, size_t degree) {
      for (int j = 0; j < variables; ++j) {
        if (!(total.space->variables >> j % 64 & 1)) continue;
        Dot sum = Dot::start(zero());
        for (int i = 0; i < count; ++i) {
          sum.make_room(i, field_);
          sum.add(broadcast(static_cast<double>(multiples[i])),
                  values_[leaf.generators[i] * variables + j]);
        }
        set_binomials(binomials_[j], field_.mul(sum.finish(field_), scale));
      }
      add_point(sign, total, degree);
    };
    moments_.for_each_offset(leaf, share_.part, at_infinity_, length_, false, *stop_, add_offset);
  }

  void set_binomials(Vecs& binomials, Vec value) const {
    const Modulus m = field_;
    if (binomials.size() > 1) binomials[1] = value;
    for (size_t a = 2; a < binomials.size(); ++a)
      binomials[a] = m.mul(binomials[a - 1], m.mul(value - broadcast(a - 1.0), reciprocals_[a]));
  }

  void add_point(Vec sign, Series& total, size_t k) const {
    const Modulus m = field_;
    const Exponents::Tables::Step* steps = total.space->tables->steps.data();
    const size_t size = total.space->size();
    Vec* target = total.at(k);
    Vec* products = total.present[k] ? running_ : target;
    products[0] = sign;
    for (size_t i = 1; i < size; ++i)
      products[i] = m.mul(products[steps[i].parent], binomials_[steps[i].variable][steps[i].power]);
    if (total.present[k])
      for (size_t i = 0; i < size; ++i) target[i] = m.add(target[i], products[i]);
    total.present[k] = true;
  }

  Vec pair(const Vecs& a, const Vec* b) const {
    stop_->check();
    const Modulus m = field_;
    Vec total = zero();
    for (size_t start = 0; start < a.size(); start += 2 * Dot::kTerms) {
      Dot even = Dot::start(total), odd = Dot::start(zero());
      const size_t end = std::min(a.size(), start + 2 * Dot::kTerms);
      for (size_t i = start; i < end; i += 2) {
        even.add(a[i], b[i]);
        if (i + 1 < end) odd.add(a[i + 1], b[i + 1]);
      }
      total = even.finish(m) + odd.finish(m);
    }
    return total;
  }

  const Moments& moments_;
  const Tree& tree_;
  const Exponents& set_;
  Field field_;
  Spaces spaces_;
  Vecs reciprocals_, values_;
  std::vector<Vecs> weights_, binomials_;
  std::vector<std::unique_ptr<Shift>> shifts_[2];

  Share share_{};
  bool at_infinity_ = false;
  size_t length_ = 0;
  Scratch* scratch_ = nullptr;
  Stop* stop_ = nullptr;
  Vec* running_ = nullptr;
  std::vector<int32_t> places_;
};
