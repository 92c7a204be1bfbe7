// The integrals of the moment engine.
//
// In: a share of a tree's closed simplices, and a polynomial in the forms l_j. Out: in column m,
// (m + dimension)! times the integral of its part of degree m over their slices of degree 1.
// With lambda(v) the sum of l_j(v) eps_j / deg v, a simplex has
//     (|alpha| + dimension)! integral of l^alpha
//         = alpha! [eps^alpha] det / product over generators v of (deg v (1 - lambda(v))).

class TreeIntegral {
 public:
  TreeIntegral(const Moments& moments, const Primes& primes, Stop& stop)
      : moments_(moments),
        tree_(*moments.tree),
        set_(*moments.exponents),
        field_(primes),
        size_(static_cast<size_t>(set_.size())),
        weight_(expand(set_, set_.weights().at(0), field_, stop)),
        inverse_degrees_(moments.degrees.size()) {
    const Vecs factorial = factorials(set_.degree(), field_);
    const int variables = set_.variables();
    for (size_t i = 0; i < weight_.size(); ++i)
      for (int j = 0; j < variables; ++j)
        weight_.values[i] =
            field_.mul(weight_.values[i], factorial[weight_.exponents[i * variables + j]]);
    for (size_t g = 0; g < moments.degrees.size(); ++g)
      inverse_degrees_[g] = field_.from(moments.degrees[g]);
    field_.invert_all(inverse_degrees_);
  }

  void run(const Share& share, Table result, Scratch& scratch, Stop& stop) {
    share_ = share;
    scratch_ = &scratch;
    stop_ = &stop;
    const Vec* total = sum_node(tree_.nodes[0], 0);
    Vecs sums(set_.degree() + 1, zero());
    for (size_t i = 0; i < weight_.size(); ++i) {
      Vec& sum = sums[weight_.degree(i, set_.variables())];
      sum = field_.add(sum, field_.mul(weight_.values[i], total[weight_.indices[i]]));
    }
    for (size_t m = 0; m < sums.size(); ++m) field_.write(sums[m], result, m);
  }

 private:
  Vec* sum_node(const Tree::Node& node, size_t block) {
    const Modulus m = field_;
    Vec* total = nullptr;
    for (int child : node.children) {
      if (tree_.nodes[child].begin >= share_.end || tree_.nodes[child].end <= share_.begin)
        continue;
      Vec* part = sum_node(tree_.nodes[child], block + (total != nullptr));
      if (!total)
        total = part;
      else
        for (size_t i = 0, size = size_; i < size; ++i) total[i] = m.add(total[i], part[i]);
    }
    if (!total) {
      // Index -1, which stands for an exponent outside D, holds a zero.
      total = scratch_vecs(*scratch_, block, size_ + 1) + 1;
      std::memset(static_cast<void*>(total - 1), 0, (size_ + 1) * sizeof(Vec));
      const Tree::Leaf& leaf = tree_.leaves[node.begin];
      total[0] = field_.from(leaf.determinant);
      for (int g : leaf.generators) total[0] = m.mul(total[0], inverse_degrees_[g]);
    }
    if (node.generator != Tree::kRoot) divide(node.generator, total);
    return total;
  }

  void divide(int generator, Vec* data) {
    const Modulus m = field_;
    const Vector& values = moments_.values[generator];
    const Vec inverse = inverse_degrees_[generator];
    const bool integral = moments_.degrees[generator] == 1;
    double growth = 1;
    for (const Int& value : values) growth += std::fabs(value.to_double());
    // Small forms are summed as they are, and the sum is divided by the degree.
    const bool narrow = growth <= field_.headroom() / 8;
    below_.clear();
    coefficients_.clear();
    for (size_t j = 0; j < values.size(); ++j) {
      if (!values[j]) continue;
      below_.push_back(set_.tables().below[j].data());
      coefficients_.push_back(narrow ? field_.from(values[j])
                                     : m.mul(field_.from(values[j]), inverse));
    }
    const int terms = static_cast<int>(below_.size());
    const int32_t* const* below = below_.data();
    const Vec* coefficients = coefficients_.data();
    for (size_t start = 0; start < size_ && terms > 0; start += kStretch) {
      stop_->check();
      for (size_t i = start, end = std::min(size_, start + kStretch); i < end; ++i) {
        if (narrow) {
          Vec sum = integral ? data[i] : zero();
          for (int j = 0; j < terms; ++j) sum = fmadd(coefficients[j], data[below[j][i]], sum);
          data[i] = m.reduce(integral ? sum : data[i] + m.mul(sum, inverse));
        } else {
          Dot sum = Dot::start(data[i]);
          for (int j = 0; j < terms; ++j) {
            sum.make_room(j, m);
            sum.add(coefficients[j], data[below[j][i]]);
          }
          data[i] = sum.finish(m);
        }
      }
    }
  }

  const Moments& moments_;
  const Tree& tree_;
  const Exponents& set_;
  Field field_;
  size_t size_;
  Expansion weight_;
  Vecs inverse_degrees_, coefficients_;
  std::vector<const int32_t*> below_;

  Share share_{};
  Scratch* scratch_ = nullptr;
  Stop* stop_ = nullptr;
};
