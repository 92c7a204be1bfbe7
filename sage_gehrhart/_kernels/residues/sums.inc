// The terms of Lawrence's formula, added up as fractions so that none needs an inversion.

constexpr size_t kBatch = BoxLayout::kBatch;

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

// The high part of a cost is exact as a double, and so its reduction is, as in a product.
inline Vec cost(const Modulus& m, double low, double high) {
  return m.reduce(broadcast(high * Tableau::kHighCost)) + broadcast(low);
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
      const auto value = [&](size_t i) {
        return m.reduce(broadcast(parts[i].high)) + broadcast(parts[i].low);
      };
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

// Large boxes, by nested sums of products of table entries.
class TableSum {
 public:
  explicit TableSum(std::vector<Totals>& totals) : totals_(totals) {}

  // Adds the outer points first, ..., end - 1.
  void add(const Tableau& tableau, const Copies& copies, const Box& box, size_t monomial,
           int64_t first, int64_t end, Stop& stop) {
    layout_.lay_out(box, tableau);
    values_.resize(std::max(values_.size(), layout_.levels.back().padded + kBatch), zero());
    for (Totals& totals : totals_) {
      const Modulus m = totals.field;
      Vec denominator = fill_tables(m, tableau, copies, box, stop);
      int scalings = 1;
      binomials_.clear();
      for (const Box::Side& side : box.sides) {
        binomials_.push_back(totals.binomials(side.copies).data());
        denominator = m.mul(denominator, binomials_.back()[side.copies]);
        scalings += side.copies - 1;
      }
      denominator = m.mul(denominator, m.power(m.reduce(broadcast(tableau.determinant)), scalings));
      totals.add(monomial, outer_sum(m, box, first, end, stop), denominator);
    }
  }

 private:
  // The tables of the reduced costs hold reciprocals times a common number. Returns their product.
  Vec fill_tables(const Modulus m, const Tableau& tableau, const Copies& copies, const Box& box,
                  Stop& stop) {
    const size_t count = layout_.starts[tableau.columns], all = layout_.shifts.size();
    tree_.resize(std::max(tree_.size(), count + 2 * all));
    Vec* const tables = tables_ = tree_.data() + count;
    const double* shifts = layout_.shifts.data();
    for (int f = 0; f <= tableau.columns; ++f) {
      const int column = box.factors[f].column;
      const size_t begin = layout_.starts[f], end = layout_.starts[f + 1];
      Vec base =
          cost(m, tableau.at(tableau.low_cost(), column), tableau.at(tableau.high_cost(), column));
      base = m.reduce(base);
      Vec* const values = f < tableau.columns ? tables : tables + (all - count);
      for (size_t i = begin; i < end; ++i) values[i] = m.reduce(base + broadcast(shifts[i]));
      if (f == tableau.columns) {
        raise(m, values + begin, end - begin, box.dimension, tables + begin);
        break;
      }
      for (int copy = 1; copy < copies[tableau.nonbasic[f]]; ++copy) {
        stop.check();
        base = base + broadcast(tableau.determinant);
        for (size_t i = begin; i < end; ++i)
          tables[i] = m.mul(tables[i], base + broadcast(shifts[i]));
      }
    }
    if (count == 0) return one();
    // Up a binary tree and down again, each entry becomes the product of all the others.
    Vec* const tree = tree_.data();
    for (size_t i = count - 1; i > 0; --i) tree[i] = m.mul(tree[2 * i], tree[2 * i + 1]);
    const Vec product = std::exchange(tree[1], one());
    for (size_t i = 1; i < count; ++i) {
      const Vec left = tree[2 * i];
      tree[2 * i] = m.mul(tree[i], tree[2 * i + 1]);
      tree[2 * i + 1] = m.mul(tree[i], left);
    }
    return m.power(product, tableau.columns);
  }

  Vec outer_sum(const Modulus m, const Box& box, int64_t first, int64_t end, Stop& stop) {
    const size_t count = box.factors.size();
    const int outer = box.outer;
    digits_.resize(outer);
    int64_t rest = first;
    for (int s = outer; s--; rest /= box.sides[s].copies) digits_[s] = rest % box.sides[s].copies;
    // For each level, the entry of each factor and the product of the factors so far.
    places_.resize((outer + 1) * count);
    products_.resize(outer + 1);
    std::copy(layout_.origins.begin(), layout_.origins.end(), places_.begin());
    products_[0] = product_at(m, 0, one(), places_.data());
    Vec total = zero();
    int changed = 0;
    for (int64_t point = first; point < end; ++point) {
      stop.check();
      for (int s = changed; s < outer; ++s) {
        int* places = &places_[(s + 1) * count];
        const int *before = places - count, *steps = &layout_.steps[s * count], digit = digits_[s];
        for (size_t f = 0; f < count; ++f) places[f] = before[f] + digit * steps[f];
        products_[s + 1] = m.mul(products_[s], product_at(m, s + 1, binomials_[s][digit], places));
      }
      total = m.add(total, m.mul(products_[outer], inner_sum(m, box, &places_[outer * count])));
      for (changed = outer - 1; changed >= 0 && ++digits_[changed] == box.sides[changed].copies;)
        digits_[changed--] = 0;
    }
    return total;
  }

  Vec product_at(const Modulus m, int level, Vec product, const int* places) const {
    Vec other = one();
    for (const int f : layout_.levels[level].factors) {
      product = m.mul(product, tables_[places[f]]);
      std::swap(product, other);
    }
    return m.mul(product, other);
  }

  Vec inner_sum(const Modulus m, const Box& box, const int* places) {
    Vec* const values = values_.data();
    const int innermost = box.sides.size();
    if (box.outer == innermost) return one();
    for (int l = innermost; l > box.outer; --l) {
      const BoxLayout::Level& level = layout_.levels[l];
      if (l < innermost) {
        multiply<false>(m, level, places, values);
      } else if (level.factors.empty()) {
        return zero();
      } else {
        multiply<true>(m, level, places, values);
      }
      const int copies = box.sides[l - 1].copies;
      sum_side(m, binomials_[l - 1], copies, level.points / copies, values);
    }
    return values[0];
  }

  // Multiplies the values by a level's factors; the innermost level starts from 1.
  template <bool kInnermost>
  void multiply(const Modulus m, const BoxLayout::Level& level, const int* places, Vec* values) {
    const size_t count = level.factors.size(), padded = level.padded;
    const int* const factors = level.factors.data();
    const Vec* const tables = tables_;
    for (size_t point = 0; count && point < padded; point += kBatch) {
      const int* offsets = &level.offsets[point];
      const Vec* table = tables + places[factors[0]];
      Vec products[kBatch];
#pragma GCC unroll 8
      for (size_t i = 0; i < kBatch; ++i)
        products[i] = kInnermost ? table[offsets[i]] : m.mul(values[point + i], table[offsets[i]]);
      for (size_t f = 1; f < count; ++f) {
        offsets += padded;
        table = tables + places[factors[f]];
#pragma GCC unroll 8
        for (size_t i = 0; i < kBatch; ++i) products[i] = m.mul(products[i], table[offsets[i]]);
      }
#pragma GCC unroll 8
      for (size_t i = 0; i < kBatch; ++i) values[point + i] = products[i];
    }
  }

  // Adds up, with these weights, the values that lie `count` apart. None is above 0.75 p.
  static void sum_side(const Modulus m, const Vec* weights, int copies, size_t count, Vec* values) {
    for (size_t point = 0; point < count; ++point) {
      const Vec* value = values + point;
      if (copies <= 8) {
        // The binomials add up to 128 at most, so the sum stays below 2^53.
        Vec sum = *value;
        for (int i = 1; i < copies; ++i) sum = fmadd(weights[i], value[i * count], sum);
        values[point] = m.reduce(sum);
        continue;
      }
      Vec sum = zero();
      for (int begin = 0; begin < copies; begin += Dot::kTerms / 2) {
        Dot dot = Dot::start(sum);
        for (int i = begin; i < std::min(begin + Dot::kTerms / 2, copies); ++i)
          dot.add(weights[i], value[i * count]);
        sum = dot.finish(m);
      }
      values[point] = sum;
    }
  }

  std::vector<Totals>& totals_;
  BoxLayout layout_;
  Vecs tree_, values_, products_;
  Vec* tables_;
  std::vector<const Vec*> binomials_;
  std::vector<int> digits_, places_;
};

inline void sum_residues(const Integrals& integrals, const Interval& interval,
                         const std::vector<int64_t>& primes, Table result, Stop& stop) {
  const size_t monomials = integrals.monomials.size();
  std::vector<Totals> totals;
  for (size_t first = 0; first < primes.size(); first += kLanes) {
    const std::vector<int64_t> some(primes.data() + first,
                                    primes.data() + std::min(first + kLanes, primes.size()));
    totals.emplace_back(Primes{some, std::vector<int64_t>(some.size(), 1)}, monomials);
  }
  PointSum points(totals);
  TableSum tables(totals);
  Box box;
  Walk walk(integrals, interval.bookmark.path);
  int64_t position = interval.bookmark.position;
  do {
    stop.check();
    const Tableau& tableau = walk.tableau();
    position += Survey::kSearchCost;
    for (size_t monomial = 0; monomial < monomials; ++monomial) {
      const Copies& copies = integrals.monomials[monomial];
      box.plan(tableau, copies);
      const int64_t length = static_cast<int64_t>(box.cost),
                    pieces = static_cast<int64_t>(box.pieces);
      const auto pieces_before = [&](int64_t place) {
        if (place <= position) return int64_t{0};
        if (place >= position + length) return pieces;
        return static_cast<int64_t>(static_cast<__int128>(place - position) * pieces / length);
      };
      const int64_t first = pieces_before(interval.begin), end = pieces_before(interval.end);
      position += length;
      if (box.tabulated && first < end)
        tables.add(tableau, copies, box, monomial, first, end, stop);
      for (int64_t point = first; !box.tabulated && point < end; ++point) {
        stop.check();
        points.add(tableau, copies, box, monomial, point);
      }
    }
  } while (position < interval.end && walk.advance());
  points.flush();
  for (size_t i = 0; i < totals.size(); ++i) {
    Field& field = totals[i].field;
    field.invert_all(totals[i].denominators);
    for (size_t j = 0; j < monomials; ++j)
      field.write(field.mul(totals[i].numerators[j], totals[i].denominators[j]),
                  result.from_row(i * kLanes), j);
  }
}
