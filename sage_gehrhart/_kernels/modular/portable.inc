// The vector type for any processor, in plain C++ that the compiler may vectorise.

struct alignas(32) Vec {
  double lanes[kLanes];
};

template <class Function>
inline Vec each(Function function) {
  Vec result;
  for (size_t i = 0; i < kLanes; ++i) result.lanes[i] = function(i);
  return result;
}

inline Vec broadcast(double x) {
  return each([=](size_t) { return x; });
}
inline Vec operator+(Vec a, Vec b) {
  return each([&](size_t i) { return a.lanes[i] + b.lanes[i]; });
}
inline Vec operator-(Vec a, Vec b) {
  return each([&](size_t i) { return a.lanes[i] - b.lanes[i]; });
}
inline Vec operator*(Vec a, Vec b) {
  return each([&](size_t i) { return a.lanes[i] * b.lanes[i]; });
}
inline Vec fmadd(Vec a, Vec b, Vec c) {
  return each([&](size_t i) { return std::fma(a.lanes[i], b.lanes[i], c.lanes[i]); });
}
inline Vec fmsub(Vec a, Vec b, Vec c) { return fmadd(a, b, broadcast(0) - c); }
inline Vec fnmadd(Vec a, Vec b, Vec c) { return fmadd(broadcast(0) - a, b, c); }
inline Vec nearest(Vec a) {
  return each([&](size_t i) { return std::rint(a.lanes[i]); });
}
