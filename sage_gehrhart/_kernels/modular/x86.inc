// The vector type of AVX2 and AVX-512, whose intrinsics differ in their prefix alone.

struct alignas(8 * kLanes) Vec {
  // Library templates are built for the base processor, where GCC cannot zero a wide register.
  Vec() {}
  Vec(Register value) : lanes(value) {}
  Register lanes;
};

inline Vec broadcast(double x) { return {INTRINSIC(set1)(x)}; }
inline Vec operator+(Vec a, Vec b) { return {INTRINSIC(add)(a.lanes, b.lanes)}; }
inline Vec operator-(Vec a, Vec b) { return {INTRINSIC(sub)(a.lanes, b.lanes)}; }
inline Vec operator*(Vec a, Vec b) { return {INTRINSIC(mul)(a.lanes, b.lanes)}; }
inline Vec fmadd(Vec a, Vec b, Vec c) { return {INTRINSIC(fmadd)(a.lanes, b.lanes, c.lanes)}; }
inline Vec fmsub(Vec a, Vec b, Vec c) { return {INTRINSIC(fmsub)(a.lanes, b.lanes, c.lanes)}; }
inline Vec fnmadd(Vec a, Vec b, Vec c) { return {INTRINSIC(fnmadd)(a.lanes, b.lanes, c.lanes)}; }
inline Vec nearest(Vec a) {
  return {NEAREST(a.lanes, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)};
}
