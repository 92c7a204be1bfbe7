// Truncated power series in one variable u.
//
// In and out: arrays of reduced coefficients. A product has c_n = the sum of a_j b_(n - j), and
// E = exp(F) follows from u E' = (u F') E. Coefficients are computed kBlock at a time, since one
// sum alone would wait for its own additions. Arrays need kBlock spare entries at both ends, the
// lower ones zero.

constexpr int kBlock = 4;

class Padded {
 public:
  explicit Padded(size_t length = 0) : data_(length + 3 * kBlock, zero()) {}
  Vec* data() { return data_.data() + kBlock; }
  Vec& operator[](ptrdiff_t i) { return data()[i]; }

 private:
  Vecs data_;
};

// sums[i] = the sum of a[j] b[i - j] for j < count
inline void convolve_block(Dot (&sums)[kBlock], const Vec* a, const Vec* b, int count,
                           const Modulus& m) {
  constexpr int kRoom = Dot::kTerms - kBlock;
  Dot s0 = Dot::start(zero()), s1 = s0, s2 = s0, s3 = s0;
  for (int j = 0;;) {
    for (const int end = std::min(count, j + kRoom); j < end; ++j) {
      const Vec factor = a[j];
      s0.add(factor, b[-j]);
      s1.add(factor, b[1 - j]);
      s2.add(factor, b[2 - j]);
      s3.add(factor, b[3 - j]);
    }
    if (j >= count) break;
    s0 = Dot::start(s0.finish(m)), s1 = Dot::start(s1.finish(m));
    s2 = Dot::start(s2.finish(m)), s3 = Dot::start(s3.finish(m));
  }
  sums[0] = s0, sums[1] = s1, sums[2] = s2, sums[3] = s3;
}

inline void multiply(const Vec* a, const Vec* b, Vec* product, int length, int stride,
                     const Modulus m) {
  for (int n = 0; n < length; n += kBlock) {
    Dot sums[kBlock];
    convolve_block(sums, a, b + n, std::min(n + kBlock, length), m);
    for (int i = 0; i < kBlock && n + i < length; ++i)
      product[(n + i) * stride] = sums[i].finish(m);
  }
}

// Completes result[0] to the series E with n E_n = the sum of logarithmic[j] E_(n - j), j >= 1.
// With stride 2, both series are in u^2 and n is the exponent of u.
inline void exponentiate(const Vec* logarithmic, Vec* result, int length, const Vec* reciprocals,
                         int stride, const Modulus m) {
  for (int n = 1; n < length; n += kBlock) {
    Dot sums[kBlock];
    convolve_block(sums, result, logarithmic + n, n, m);
    for (int i = 0; i < kBlock && n + i < length; ++i) {
      for (int j = 0; j < i; ++j) sums[i].add(result[n + j], logarithmic[i - j]);
      result[n + i] = m.mul(sums[i].finish(m), reciprocals[(n + i) * stride]);
    }
  }
}

// result[i] = first x^i / i!
inline void exponential(Vec first, Vec x, Vec* result, int length, const Vec* reciprocals,
                        const Modulus m) {
  result[0] = first;
  for (int i = 1; i < length; ++i) result[i] = m.mul(result[i - 1], m.mul(x, reciprocals[i]));
}
