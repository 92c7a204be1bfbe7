// In: a tangent cone and a form L. Out: the sum of e^(u L) over its fundamental parallelepiped.
// The points there have coordinates a_j / M along the edges, where a runs through a coset of a
// group modulo M. A step through the group changes L by a constant, less L(edge j) for each a_j
// that wraps around. So L needs one look-up for four coordinates, which share a word.

class ConePoints {
 public:
  ConePoints(Field& field, int terms, const Vecs& reciprocals)
      : field_(field), terms_(terms), inverse_factorials_(terms, one()), sums_(terms + 1) {
    for (int i = 2; i < terms; ++i)
      inverse_factorials_[i] = field.mul(inverse_factorials_[i - 1], reciprocals[i]);
  }

  void set_form(const Cone& cone, const ConeForms& forms) {
    if (cone.root_order > kMostTangentLimit) throw std::logic_error("a group is too large");
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    const Vec inverse = field_.invert_integer(cone.root_order);
    words_ = (edges + 3) / 4;
    units_.resize(edges);
    for (size_t j = 0; j < edges; ++j) units_[j] = m.mul(forms.on_edge(j), inverse);
    changes_.resize(16 * words_);
    const Vec change = pack(cone.stride.data(), zero(), stride_);
    for (size_t w = 0; w < words_; ++w) {
      Vec* table = &changes_[16 * w];
      table[0] = w ? zero() : change;
      for (size_t j = 4 * w, bit = 1; j < std::min(4 * w + 4, edges); ++j, bit *= 2)
        for (size_t i = 0; i < bit; ++i) table[bit + i] = m.reduce(table[i] - forms.on_edge(j));
    }
  }

  // The coordinates are counted from these bounds of the forms, where L has the value `corner`.
  void sum(const Cone& cone, const std::vector<int64_t>& bounds, Vec corner, Vec* series) {
    const size_t edges = cone.edges.size();
    const int64_t order = cone.root_order;
    std::fill(sums_.begin(), sums_.end(), zero());
    int64_t least[kMostTangentRank], coordinates[kMostTangentRank];
    for (size_t j = 0; j < edges; ++j) least[j] = bounds[j] % order;
    int filled = 0;
    for (size_t start = 0; start < cone.starts.size(); start += edges) {
      for (size_t j = 0; j < edges; ++j) {
        coordinates[j] = cone.starts[start + j] - least[j];
        if (coordinates[j] < 0) coordinates[j] += order;
      }
      uint64_t point[kMostWords];
      Vec value = pack(coordinates, corner, point);
      for (int64_t left = cone.run; left > 0;) {
        const int count = static_cast<int>(std::min<int64_t>(left, kBatch - filled));
        value = words_ == 1   ? walk<1>(point, order, value, values_ + filled, count)
                : words_ == 2 ? walk<2>(point, order, value, values_ + filled, count)
                              : walk<0>(point, order, value, values_ + filled, count);
        left -= count;
        if ((filled += count) == kBatch) add_powers(std::exchange(filled, 0));
      }
    }
    if (filled) add_powers(filled);
    series[0] = broadcast(static_cast<double>(cone.starts.size() / edges * cone.run));
    for (int i = 1; i < terms_; ++i) series[i] = field_.mul(sums_[i], inverse_factorials_[i]);
  }

 private:
  static constexpr int kBatch = 112, kMostWords = kMostTangentRank / 4;
  static_assert(kBatch <= Dot::kTerms);

  // Writes coordinates in fields of 16 bits, and returns L at that distance from `origin`.
  Vec pack(const int64_t* coordinates, Vec origin, uint64_t* words) const {
    std::fill_n(words, words_, 0);
    Dot value = Dot::start(origin);
    for (size_t j = 0; j < units_.size(); ++j) {
      words[j / 4] |= static_cast<uint64_t>(coordinates[j]) << 16 * (j % 4);
      value.add(units_[j], broadcast(static_cast<double>(coordinates[j])));
    }
    return value.finish(field_);
  }

  // Writes L at so many points, and returns it at the next. With 0, the number of words may be any.
  template <int kWords>
  Vec walk(uint64_t* position, uint64_t order, Vec value, Vec* result, int count) const {
    constexpr uint64_t kOnes = 0x0001000100010001, kGather = 0x1000200040008000;
    const Modulus m = field_;
    const Vec* changes = changes_.data();
    const size_t words = kWords ? kWords : words_;
    const uint64_t bias = (0x8000 - order) * kOnes;
    uint64_t point[kMostWords], stride[kMostWords];
    std::copy_n(position, words, point);
    std::copy_n(stride_, words, stride);
    // Sixteen steps add at most 128 reduced numbers, which is exact.
    for (int i = 0; i < count; value = m.reduce(value)) {
      for (const int end = std::min(i + 16, count); i < end; ++i) {
        result[i] = m.reduce(value);
#pragma GCC unroll 2
        for (size_t w = 0; w < words; ++w) {
          point[w] += stride[w];
          const uint64_t wraps = (point[w] + bias) >> 15 & kOnes;
          point[w] -= wraps * order;
          value = value + changes[16 * w + (wraps * kGather >> 60)];
        }
      }
    }
    std::copy_n(point, words, position);
    return value;
  }

  // The sums of the powers 2a and 2a + 1 need the powers a and a + 1 only.
  void add_powers(int count) {
    const Modulus m = field_;
    Vec total = sums_[1];
    for (int i = 0; i < count; ++i) total = total + values_[i];
    sums_[1] = m.reduce(total);
    const Vec* powers = values_;
    for (int n = 2; n < terms_; n += 2, powers = powers_) {
      Dot even = Dot::start(sums_[n]), odd = Dot::start(sums_[n + 1]);
      if (n + 1 == terms_) {
        for (int i = 0; i < count; ++i) {
          even.add(powers[i], powers[i]);
          std::swap(even, odd);
        }
        sums_[n] = m.add(even.finish(m), odd.finish(m));
        return;
      }
      for (int i = 0; i < count; ++i) {
        const Vec power = powers[i], next = powers_[i] = m.mul(power, values_[i]);
        even.add(power, power);
        odd.add(power, next);
      }
      sums_[n] = even.finish(m);
      sums_[n + 1] = odd.finish(m);
    }
  }

  Field& field_;
  int terms_;
  size_t words_ = 0;
  // L on 1 / M of each edge, and for each word, its change by the set of coordinates that wrap.
  Vecs units_, changes_;
  Vecs inverse_factorials_, sums_;
  uint64_t stride_[kMostWords];
  Vec values_[kBatch], powers_[kBatch];
};
