// Large boxes, by carrying out a Contraction. No entry of a table is above 0.75 p in size.

class TableSum {
 public:
  TableSum(std::vector<Totals>& totals, const Contraction& plan) : totals_(totals), plan_(plan) {}

  // Adds the pieces first, ..., end - 1 of the box that has been laid out.
  void add(const Tableau& tableau, const Copies& copies, const Box& box, size_t monomial,
           int64_t first, int64_t end, Stop& stop) {
    const size_t reciprocals = plan_.nodes[tableau.columns].start;
    const size_t room = plan_.entries + plan_.nodes[tableau.columns].size;
    if (memory_.size() < reciprocals + room) memory_.resize(reciprocals + room, zero());
    entries_ = memory_.data() + reciprocals;
    for (Totals& totals : totals_) {
      const Modulus m = totals.field;
      fill_leaves(m, tableau, copies, box, stop);
      Vec denominator = m.power(invert_up_to_a_factor(m, reciprocals), tableau.columns);
      int scalings = 1;
      for (size_t s = 0; s < box.sides.size(); ++s) {
        const int count = box.sides[s].copies;
        const Vecs& binomials = totals.binomials(count);
        std::copy_n(binomials.begin(), count,
                    entries_ + plan_.nodes[tableau.columns + 1 + s].start);
        denominator = m.mul(denominator, binomials[count]);
        scalings += count - 1;
      }
      denominator = m.mul(denominator, m.power(m.reduce(broadcast(tableau.determinant)), scalings));
      Vec total = zero();
      for (int64_t piece = first; piece < end; ++piece)
        total = m.add(total, contract(m, box, piece, stop));
      totals.add(monomial, total, denominator);
    }
  }

 private:
  using Node = Contraction::Node;
  static constexpr size_t kBatch = Contraction::kBatch, kDots = 4;
  // Dot::kTerms is for reduced numbers.
  static constexpr int kTerms = 48;

  // A column's entries are the products of its copies' reduced costs.
  void fill_leaves(const Modulus m, const Tableau& tableau, const Copies& copies, const Box& box,
                   Stop& stop) {
    for (int leaf = 0; leaf <= tableau.columns; ++leaf) {
      const bool vertex = leaf == tableau.columns;
      const int column = vertex ? tableau.value() : leaf;
      const size_t size = plan_.nodes[leaf].size;
      const double* const shifts = &plan_.shifts[plan_.nodes[leaf].start];
      Vec* const table = entries_ + plan_.nodes[leaf].start;
      Vec* const values = vertex ? entries_ + plan_.entries : table;
      Vec base = m.reduce(cost(m, tableau.at(tableau.low_cost(), column),
                               tableau.at(tableau.high_cost(), column) * Tableau::kHighCost));
      for (size_t i = 0; i < size; ++i) values[i] = m.reduce(base + broadcast(shifts[i]));
      if (vertex) return raise(m, values, size, box.dimension, table);
      for (int copy = 1; copy < copies[tableau.nonbasic[leaf]]; ++copy) {
        stop.check();
        base = base + broadcast(tableau.determinant);
        for (size_t i = 0; i < size; ++i) table[i] = m.mul(table[i], base + broadcast(shifts[i]));
      }
    }
  }

  // Up a binary tree and down again, each of the first entries becomes the product of all the
  // others. Returns the product of all.
  Vec invert_up_to_a_factor(const Modulus m, size_t count) {
    if (count == 0) return one();
    Vec* const tree = entries_ - count;
    for (size_t i = count - 1; i > 0; --i) tree[i] = m.mul(tree[2 * i], tree[2 * i + 1]);
    const Vec product = std::exchange(tree[1], one());
    for (size_t i = 1; i < count; ++i) {
      const Vec left = tree[2 * i];
      tree[2 * i] = m.mul(tree[i], tree[2 * i + 1]);
      tree[2 * i + 1] = m.mul(tree[i], left);
    }
    return product;
  }

  Vec contract(const Modulus m, const Box& box, int64_t piece, Stop& stop) {
    origins_.clear();
    for (int i = 0; i < plan_.count; ++i)
      origins_.push_back(entries_ + plan_.nodes[i].start + plan_.nodes[i].origin);
    for (const int side : plan_.sliced) {
      const int chosen = piece % box.sides[side].copies;
      piece /= box.sides[side].copies;
      for (int i = 0; i < plan_.leaves; ++i) origins_[i] += chosen * plan_.step(i, side);
    }
    for (int i = plan_.leaves; i < plan_.count; ++i) {
      const Node& node = plan_.nodes[i];
      const size_t stride = node.offsets_per_input(), padded = node.padded();
      inputs_.resize(node.inputs.size());
      for (size_t run = 0, done = 0; done < node.size; ++run, done += node.run) {
        stop.check();
        for (size_t c = 0; c < inputs_.size(); ++c) {
          const int input = node.inputs[c], *offsets = &node.offsets[c * stride];
          inputs_[c] = {origins_[input] + offsets[padded + run], offsets,
                        node.summed < 0 ? 0 : plan_.step(input, node.summed)};
        }
        Vec* const target = entries_ + node.start + done;
        if (node.summed < 0)
          multiply(m, node.run, target);
        else
          sum(m, box.sides[node.summed].copies, node.run, target);
      }
    }
    return *origins_.back();
  }

  struct Input {
    const Vec* table;
    const int* offsets;
    int64_t step;
  };

  void multiply(const Modulus m, size_t count, Vec* target) const {
    const Input a = inputs_[0], b = inputs_[1];
    for (size_t i = 0; i < count; ++i)
      target[i] = m.mul(a.table[a.offsets[i]], b.table[b.offsets[i]]);
    for (size_t c = 2; c < inputs_.size(); ++c)
      for (size_t i = 0; i < count; ++i)
        target[i] = m.mul(target[i], inputs_[c].table[inputs_[c].offsets[i]]);
  }

  // Some terms of a batch of sums: where each sum starts, and the step to its next term.
  struct Terms {
    const Vec* starts[kBatch];
    int64_t step;
  };

  // All inputs but the last are multiplied out. The last is cheaper in a scalar product.
  void sum(const Modulus m, int copies, size_t count, Vec* target) {
    const size_t last = inputs_.size() - 1;
    terms_.resize(last + 1);
    for (size_t point = 0; point < count; point += kBatch)
      for (int begin = 0; begin < copies; begin += kTerms) {
        for (size_t c = 0; c <= last; ++c) {
          const Input& input = inputs_[c];
          const Vec* const table = input.table + begin * input.step;
#pragma GCC unroll 8
          for (size_t i = 0; i < kBatch; ++i)
            terms_[c].starts[i] = table + input.offsets[point + i];
          terms_[c].step = input.step;
        }
        const int length = std::min(kTerms, copies - begin);
        if (last > 1) multiply_terms(m, length, last);
        for (size_t i = 0; i < kBatch && point + i < count; i += kDots)
          add_dots(m, length, i, begin > 0, target + point + i);
      }
  }

  // The products replace the first terms.
  void multiply_terms(const Modulus m, int length, size_t count) {
    Terms* const terms = terms_.data();
    for (int t = 0; t < length; ++t) {
      Vec products[kBatch];
#pragma GCC unroll 8
      for (size_t i = 0; i < kBatch; ++i) products[i] = terms[0].starts[i][t * terms[0].step];
      for (size_t c = 1; c < count; ++c) {
        const int64_t place = t * terms[c].step;
#pragma GCC unroll 8
        for (size_t i = 0; i < kBatch; ++i)
          products[i] = m.mul(products[i], terms[c].starts[i][place]);
      }
#pragma GCC unroll 8
      for (size_t i = 0; i < kBatch; ++i) products_[t * kBatch + i] = products[i];
    }
    for (size_t i = 0; i < kBatch; ++i) terms[0].starts[i] = products_ + i;
    terms[0].step = kBatch;
  }

  void add_dots(const Modulus m, int length, size_t first, bool resume, Vec* target) const {
    const Terms &a = terms_.front(), &b = terms_.back();
    Dot sums[kDots];
#pragma GCC unroll 4
    for (size_t i = 0; i < kDots; ++i) sums[i] = Dot::start(resume ? target[i] : zero());
    for (int t = 0; t < length; ++t) {
#pragma GCC unroll 4
      for (size_t i = 0; i < kDots; ++i)
        sums[i].add(a.starts[first + i][t * a.step], b.starts[first + i][t * b.step]);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kDots; ++i) target[i] = sums[i].finish(m);
  }

  std::vector<Totals>& totals_;
  const Contraction& plan_;
  // The tree of the inversion, the tables, and the costs of the vertex.
  Vecs memory_;
  Vec* entries_;
  std::vector<const Vec*> origins_;
  std::vector<Input> inputs_;
  std::vector<Terms> terms_;
  Vec products_[kTerms * kBatch];
};
