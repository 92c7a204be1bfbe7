// The moment engine for a product of linear factors of high degree on few cones. There the lattice
// points of the degrees that are needed are far fewer than the steps over D.
//
// In: a share of a tree's leaves, and f = the product of (l_j + c_j)^(e_j). Out: in column k, the
// sum of f(x) over their lattice points x of degree k; or, for an integral, the sums of a cubature
// rule. Factors with equal powers are multiplied as exact doubles, in "packs" that stay below 2^45,
// and only the packs are multiplied modulo the primes.

class TreePoints final : public TreeSum {
 public:
  TreePoints(const Moments& moments, const Primes& primes)
      : moments_(moments),
        field_(primes),
        factors_(moments.constants.size()),
        packed_(moments.packs.size() * kBatch) {
    for (const Moments::Pack& pack : moments.packs)
      while (pack.power >> (top_bit_ + 1)) ++top_bit_;
  }

  void series(const Share& share, bool at_infinity, size_t length, Table result, Scratch&,
              Stop& stop) override {
    start(length, stop);
    const int sign = at_infinity ? -1 : 1;
    for (int64_t index = share.begin; index < share.end; ++index) {
      const Tree::Leaf& leaf = moments_.tree->leaves[index];
      enter(leaf);
      for (size_t i = 0; i < leaf.generators.size(); ++i) {
        degrees_[i] = moments_.degrees[leaf.generators[i]].word();
        for (size_t f = 0; f < factors_; ++f) steps_[i * factors_ + f] = sign * value(leaf, i, f);
      }
      scale_ = at_infinity && leaf.generators.size() % 2 ? -one() : one();
      // The parts share out the offsets if there are enough, and else the points.
      const bool many = leaf.offsets.order() >= share.part.count;
      part_ = many ? Part{0, 1} : share.part;
      const auto add_offset = [&](const std::vector<int64_t>& multiples, size_t degree) {
        for (size_t f = 0; f < factors_; ++f) {
          __int128 sum = 0;
          for (size_t i = 0; i < multiples.size(); ++i)
            sum += static_cast<__int128>(multiples[i]) * value(leaf, i, f);
          points_[f] = static_cast<double>(
              sign * static_cast<int64_t>(sum / leaf.offsets.modulus()) + moments_.constants[f]);
        }
        walk(0, degree);
      };
      moments_.for_each_offset(leaf, many ? share.part : Part{0, 1}, at_infinity, length, true,
                               stop, add_offset);
      flush();
    }
    finish(result);
  }

  // The sums of the cubature rule of Grundmann and Moeller: column j takes the points that are
  // the sum of (2 b_i + 1) times the stretched generators, for all b with sum j.
  void integral(const Share& share, size_t length, Table result, Scratch&, Stop& stop) override {
    start(length, stop);
    part_ = share.part;
    for (int64_t index = share.begin; index < share.end; ++index) {
      const Tree::Leaf& leaf = moments_.tree->leaves[index];
      enter(leaf);
      scale_ = field_.from(leaf.determinant);
      std::fill_n(points_.begin(), factors_, 0);
      for (size_t i = 0; i < leaf.generators.size(); ++i) {
        const Int& degree = moments_.degrees[leaf.generators[i]];
        scale_ = field_.mul(scale_, field_.invert_integer(degree));
        degrees_[i] = 1;
        for (size_t f = 0; f < factors_; ++f) {
          const double stretched =
              static_cast<double>(value(leaf, i, f) * (moments_.period / degree.word()));
          points_[f] += stretched;
          steps_[i * factors_ + f] = 2 * stretched;
        }
      }
      walk(0, 0);
      flush();
    }
    finish(result);
  }

 private:
  // Points are raised to their powers in batches, so that no product waits for the one before.
  static constexpr size_t kBatch = 64;

  int64_t value(const Tree::Leaf& leaf, size_t i, size_t factor) const {
    return moments_.values[leaf.generators[i]][factor].word();
  }

  void start(size_t length, Stop& stop) {
    sums_.assign(length, zero());
    stop_ = &stop;
  }

  void enter(const Tree::Leaf& leaf) {
    degrees_.resize(leaf.generators.size());
    steps_.resize(degrees_.size() * factors_);
    points_.resize((degrees_.size() + 1) * factors_);
    turn_ = 0;
  }

  void finish(Table result) const {
    for (size_t k = 0; k < sums_.size(); ++k) field_.write(sums_[k], result, k);
  }

  // Adds all multiples of the generators from `level` on to the point in row `level` of points_.
  void walk(size_t level, size_t degree) {
    const size_t factors = factors_, levels = degrees_.size();
    double* point = points_.data() + (level + 1) * factors;
    const double* step = steps_.data() + level * factors;
    std::copy_n(point - factors, factors, point);
    stop_->check();
    const bool dealt = part_.count > 1 && level == std::min<size_t>(2, levels - 1);
    for (; degree < sums_.size(); degree += degrees_[level]) {
      if (!dealt || turn_++ % part_.count == part_.index) {
        if (level + 1 < levels)
          walk(level + 1, degree);
        else
          enqueue(point, degree);
      }
      for (size_t f = 0; f < factors; ++f) point[f] += step[f];
    }
  }

  void enqueue(const double* point, size_t degree) {
    double* packed = packed_.data() + waiting_;
    for (const Moments::Pack& pack : moments_.packs) {
      double even = 1, odd = 1;
      int left = pack.count;
      for (; left > 1; left -= 2, point += 2) even *= point[0], odd *= point[1];
      *packed = left ? even * odd * *point++ : even * odd;
      packed += kBatch;
    }
    waiting_degrees_[waiting_] = degree;
    if (++waiting_ == kBatch) flush();
  }

  // All powers share their squarings.
  void flush() {
    const Modulus m = field_;
    const size_t count = waiting_;
    Vec results[kBatch];
    bool started = false;
    for (int bit = top_bit_; bit >= 0; --bit) {
      for (size_t n = 0; started && n < count; ++n) results[n] = m.mul(results[n], results[n]);
      for (size_t i = 0; i < moments_.packs.size(); ++i) {
        if (!(moments_.packs[i].power >> bit & 1)) continue;
        const double* packed = &packed_[i * kBatch];
        for (size_t n = 0; n < count; ++n)
          results[n] =
              started ? m.mul(results[n], broadcast(packed[n])) : m.reduce(broadcast(packed[n]));
        started = true;
      }
    }
    const Vec scale = scale_;
    for (size_t n = 0; n < count; ++n) {
      Vec& sum = sums_[waiting_degrees_[n]];
      sum = m.add(sum, started ? m.mul(results[n], scale) : scale);
    }
    waiting_ = 0;
  }

  const Moments& moments_;
  Field field_;
  size_t factors_;
  int top_bit_ = 0;
  // Exact integers: the factors' values at the current point on each level, and their steps.
  std::vector<double> points_, steps_, packed_;
  std::vector<size_t> degrees_;
  size_t waiting_ = 0, waiting_degrees_[kBatch];
  Vecs sums_;
  Vec scale_;
  Part part_{0, 1};
  int64_t turn_ = 0;
  Stop* stop_ = nullptr;
};
