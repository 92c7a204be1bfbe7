// Exact arithmetic modulo primes below 2^46, on integers held in doubles, one prime in each lane.
//
// In: the primes of one vector, and integers of any size. Out: residues in [0, p), in a Table.
// With h the product a b rounded to a double, and q the integer nearest to h / p,
//     a b = (h - q p) + (a b - h)  modulo p,
// and a fused multiply-add gives each bracket exactly. So nothing is approximate but the guess q.
// A residue is "reduced" if it is at most 0.51 p in size.

using Vecs = std::vector<Vec>;

inline Vec zero() { return broadcast(0); }
inline Vec one() { return broadcast(1); }
inline Vec operator-(Vec a) { return zero() - a; }

// Small enough to be copied into registers, which stores through a Vec* cannot alias.
struct Modulus {
  Vec p, inverse;

  // For |a| <= 2^53.
  Vec reduce(Vec a) const { return fnmadd(quotient(a), p, a); }
  // For |a b| <= 2^50 p. The result is at most 0.75 p, and reduced if |a b| <= 2^45 p.
  Vec mul(Vec a, Vec b) const {
    const Vec high = a * b;
    return fnmadd(quotient(high), p, high) + fmsub(a, b, high);
  }
  Vec add(Vec a, Vec b) const { return reduce(a + b); }
  Vec power(Vec base, uint64_t exponent) const {
    if (exponent <= 1) return exponent ? base : one();
    const Vec half = power(base, exponent / 2), square = mul(half, half);
    return exponent % 2 ? mul(square, base) : square;
  }

 private:
  Vec quotient(Vec a) const {
    const Vec magic = broadcast(0x1.8p52);
    return fmadd(a, inverse, magic) - magic;
  }
};

// A sum of up to kTerms products of numbers up to 0.51 * 2^46, with one reduction in all.
// The offset keeps the high part in one binade, so that each rounding error is exact and small.
struct Dot {
  static constexpr int kTerms = 120;
  static constexpr double kOffset = 0x1.8p98;
  Vec high, low;

  static Dot start(Vec value) { return {broadcast(kOffset), value}; }
  void add(Vec a, Vec b) {
    const Vec next = fmadd(a, b, high);
    low = low + fmadd(a, b, high - next);
    high = next;
  }
  Vec finish(const Modulus& m) const {
    const Vec top = high - broadcast(kOffset);
    return m.reduce(fnmadd(nearest(top * m.inverse), m.p, top) + low);
  }
  // Call before adding term number `count`, in a sum that may be long.
  void make_room(int count, const Modulus& m) {
    if (count % kTerms == kTerms - 1) *this = start(finish(m));
  }
};

class Field : public Modulus {
 public:
  explicit Field(const Primes& given) : used_(given.primes.size()) {
    double roots[kLanes], values[kLanes], inverses[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane) {
      // Spare lanes repeat the first prime.
      const size_t source = lane < used_ ? lane : 0;
      primes_[lane] = given.primes[source];
      if (primes_[lane] >> kPrimeBits || !(primes_[lane] >> 30))
        throw std::invalid_argument("primes must have 31 to 46 bits");
      roots[lane] = given.roots[source];
      values[lane] = primes_[lane];
      inverses[lane] = 1 / values[lane];
    }
    p = load(values);
    inverse = load(inverses);
    root = reduce(load(roots));
  }

  // Integers up to this size can be added to one another without a reduction.
  double headroom() const { return 0x1p53 / *std::max_element(primes_, primes_ + kLanes); }

  Vec from(const Int& value) const {
    if (value.below(1 << 29)) return broadcast(static_cast<double>(value.word()));
    if (value.below(int64_t{1} << 53)) return reduce(broadcast(static_cast<double>(value.word())));
    return by_lane([&](int64_t prime, size_t) { return value.mod(prime); });
  }

  // Takes each lane from function(prime, row of the table), a number below 2^53.
  template <class Function>
  Vec by_lane(Function function) const {
    double values[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane)
      values[lane] = static_cast<double>(function(primes_[lane], lane < used_ ? lane : 0));
    return reduce(load(values));
  }

  Vec read(Table table, size_t column) const {
    return by_lane([&](int64_t, size_t row) { return table.data[row * table.stride + column]; });
  }

  void write(Vec value, Table table, size_t column) const {
    double values[kLanes];
    store(reduce(value), values);
    for (size_t lane = 0; lane < used_; ++lane) {
      const int64_t residue = static_cast<int64_t>(values[lane]);
      table.data[lane * table.stride + column] = residue < 0 ? residue + primes_[lane] : residue;
    }
  }

  // By Fermat's theorem, each lane with its own exponent.
  Vec invert(Vec a) {
    if (bits_.empty())
      for (int bit = 0; bit < kPrimeBits; ++bit)
        bits_.push_back(by_lane([&](int64_t prime, size_t) { return (prime - 2) >> bit & 1; }));
    Vec result = one(), square = reduce(a);
    for (const Vec& bit : bits_) {
      result = mul(result, fmadd(bit, square - one(), one()));
      square = mul(square, square);
    }
    double values[kLanes];
    store(result, values);
    if (std::find(values, values + kLanes, 0.0) != values + kLanes) throw UnluckyPrime();
    return result;
  }

  // Inverts all entries for the price of one inversion and three products each.
  void invert_all(Vecs& values) {
    Vec product = one();
    partial_.resize(values.size());
    for (size_t i = 0; i < values.size(); ++i) {
      partial_[i] = product;
      product = mul(product, values[i]);
    }
    product = invert(product);
    for (size_t i = values.size(); i--;) {
      const Vec value = values[i];
      values[i] = mul(product, partial_[i]);
      product = mul(product, value);
    }
  }

  // Determinants and degrees repeat, so their inverses are remembered.
  Vec invert_integer(const Int& value) {
    if (!value.below(1 << 16)) return invert(from(value));
    const auto known = places_.find(value.word());
    if (known != places_.end()) return known_[known->second];
    known_.push_back(value.word() == 1 ? one() : invert(from(value)));
    places_[value.word()] = known_.size() - 1;
    return known_.back();
  }

  // 1 / i at index i, for 0 < i <= most.
  Vecs reciprocals(int most) {
    Vecs result(most + 1);
    for (int i = 0; i <= most; ++i) result[i] = broadcast(std::max(i, 1));
    invert_all(result);
    return result;
  }

  Vec root;

 private:
  static Vec load(const double* values) {
    Vec result;
    std::memcpy(&result.lanes, values, sizeof(Vec));
    return result;
  }
  static void store(Vec value, double* values) { std::memcpy(values, &value.lanes, sizeof(Vec)); }

  size_t used_;
  int64_t primes_[kLanes];
  Vecs bits_, partial_, known_;
  std::unordered_map<int64_t, size_t> places_;
};

// Long passes over D look at the stop flag after this many elements.
constexpr size_t kStretch = 1 << 16;

inline Vec* scratch_vecs(Scratch& scratch, size_t index, size_t count) {
  return static_cast<Vec*>(scratch.block(index, count * sizeof(Vec)));
}
