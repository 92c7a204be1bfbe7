// Integers of any size that cost little while they fit a word, and need no memory up to two.
//
// GMP would do, but a Sage installed from wheels has neither its headers nor a library to link.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace gehrhart {

class Int {
 public:
  // Least significant first.
  using Limbs = std::vector<uint32_t>;

  Int(int64_t value = 0) : word_(value) {
    if (!fits(value)) *this = from_wide(value);
  }
  // These would be narrowed silently; from_double and from_wide take them.
  template <class T, std::enable_if_t<std::is_floating_point_v<T> || std::is_same_v<T, __int128> ||
                                          std::is_same_v<T, unsigned __int128>,
                                      int> = 0>
  Int(T) = delete;
  Int(const Int& other) : word_(other.word_), rest_(other.rest_) {
    if (on_heap()) rest_ = other.copy_of_heap();
  }
  Int(Int&& other) noexcept : word_(other.word_), rest_(std::exchange(other.rest_, 0)) {}
  Int& operator=(Int&& other) noexcept {
    std::swap(word_, other.word_);
    std::swap(rest_, other.rest_);
    return *this;
  }
  Int& operator=(const Int& other) {
    if (rest_ | other.rest_) return *this = Int(other);
    word_ = other.word_;
    return *this;
  }
  ~Int() {
    if (on_heap()) delete[] heap();
  }

  static Int from_limbs(const Limbs& magnitude, int sign);
  static Int from_wide(__int128 value);
  // The integer part of a finite number.
  static Int from_double(double value);

  bool is_word() const { return !rest_; }
  // Throws unless the value is below 2^62 in size.
  int64_t word() const {
    if (rest_) throw std::overflow_error("a number exceeds 2^62, the most that this engine takes");
    return word_;
  }
  int sign() const { return (word_ > 0) - (word_ < 0); }
  explicit operator bool() const { return word_ != 0; }
  bool below(int64_t bound) const { return !rest_ && word_ < bound && word_ > -bound; }
  Limbs magnitude() const;
  int bits() const {
    return rest_ ? long_bits() : word_ ? 64 - __builtin_clzll(word_ < 0 ? -word_ : word_) : 0;
  }
  // The residue modulo 2^64.
  uint64_t low_word() const {
    return on_heap() ? heap()[1] * word_ : static_cast<uint64_t>(wide());
  }
  // About value / 2^shift; infinite if that is beyond the range of a double.
  double to_double(int shift = 0) const {
    return rest_ || shift ? scaled(shift) : static_cast<double>(word_);
  }
  // The residue in [0, modulus).
  int64_t mod(int64_t modulus) const {
    const int64_t rest = rest_ ? long_mod(modulus) : below(modulus) ? word_ : word_ % modulus;
    return rest < 0 ? rest + modulus : rest;
  }

  void negate() { word_ = -word_; }
  // Adds sign * a * b.
  void add_product(const Int& a, const Int& b, int sign = 1) {
    int64_t product;
    if (!(rest_ | a.rest_ | b.rest_) && !__builtin_mul_overflow(a.word_, b.word_, &product) &&
        fits(product) && fits(product = word_ + sign * product))
      word_ = product;
    else
      long_add_product(a, b, sign);
  }
  Int operator-() const {
    Int result = *this;
    result.negate();
    return result;
  }
  friend Int abs(const Int& a) { return a.word_ < 0 ? -a : a; }
  friend Int operator+(const Int& a, const Int& b) {
    return a.rest_ | b.rest_ ? add(a, b, 1) : Int(a.word_ + b.word_);
  }
  friend Int operator-(const Int& a, const Int& b) {
    return a.rest_ | b.rest_ ? add(a, b, -1) : Int(a.word_ - b.word_);
  }
  friend Int operator*(const Int& a, const Int& b) {
    int64_t product;
    if (a.rest_ | b.rest_ || __builtin_mul_overflow(a.word_, b.word_, &product))
      return multiply(a, b);
    return product;
  }
  // Rounds towards zero.
  friend Int operator/(const Int& a, const Int& b) {
    return a.rest_ | b.rest_ ? divide(a, b) : Int(a.word_ / b.word_);
  }
  // The residue in [0, b) for positive b.
  friend Int operator%(const Int& a, const Int& b) {
    if (b.is_word()) return a.mod(b.word_);
    Int rest = a;
    rest.add_product(a / b, b, -1);
    return rest.sign() < 0 ? rest + b : rest;
  }
  friend bool operator<(const Int& a, const Int& b) {
    return a.rest_ | b.rest_ ? (a - b).sign() < 0 : a.word_ < b.word_;
  }
  friend bool operator==(const Int& a, const Int& b) {
    return a.word_ == b.word_ && (a.rest_ == b.rest_ || (a.on_heap() && !(a - b)));
  }

 private:
  friend class ExactDivisor;
  class Digits;
  static constexpr int64_t kLimit = int64_t{1} << 62;
  static constexpr int kInlineBits = 125;

  static bool fits(int64_t value) { return value < kLimit && value > -kLimit; }
  bool on_heap() const { return rest_ && !(rest_ & 1); }
  uint64_t* heap() const { return reinterpret_cast<uint64_t*>(rest_); }
  uint64_t copy_of_heap() const;
  // For a number that is not on the heap.
  __int128 wide() const {
    if (!rest_) return word_;
    const __int128 size = static_cast<__int128>(rest_ >> 1) << 62 | (std::abs(word_) - kLimit);
    return word_ < 0 ? -size : size;
  }
  int long_bits() const;
  double scaled(int shift) const;
  int64_t long_mod(int64_t modulus) const;
  void long_add_product(const Int& a, const Int& b, int sign);
  static Int add(const Int& a, const Int& b, int sign);
  static Int multiply(const Int& a, const Int& b);
  static Int divide(const Int& a, const Int& b);

  // Below 2^62 in size, `word_` is the value and `rest_` is 0. Below 2^125, `word_` is the sign
  // times 2^62 plus the low 62 bits, and `rest_` is odd and holds the others. Beyond, `word_` is
  // the sign, and `rest_` points to the number of 64-bit digits, which they follow.
  int64_t word_;
  uint64_t rest_ = 0;
};

// The step of fraction-free elimination, for many entries with the same positive divisor.
class ExactDivisor {
 public:
  explicit ExactDivisor(const Int& divisor);

  // (a b - c d) / divisor, which has to be an integer.
  Int cross(const Int& a, const Int& b, const Int& c, const Int& d) const {
    int64_t ab, cd, difference;
    if (a.rest_ | b.rest_ | c.rest_ | d.rest_ | divisor_.rest_ ||
        __builtin_mul_overflow(a.word_, b.word_, &ab) ||
        __builtin_mul_overflow(c.word_, d.word_, &cd) ||
        __builtin_sub_overflow(ab, cd, &difference))
      return long_cross(a, b, c, d);
    return static_cast<int64_t>(static_cast<uint64_t>(difference >> twos_) *
                                static_cast<uint64_t>(inverse_));
  }

 private:
  Int long_cross(const Int& a, const Int& b, const Int& c, const Int& d) const;

  Int divisor_;
  // The divisor is 2^twos times an odd number with this inverse modulo 2^128.
  int twos_ = 0;
  unsigned __int128 inverse_ = 0;
};

// Not negative.
Int gcd(Int a, Int b);

using Vector = std::vector<Int>;
using Matrix = std::vector<Vector>;

inline Int dot(const Vector& a, const Vector& b) {
  Int sum;
  for (size_t i = 0; i < a.size(); ++i) sum.add_product(a[i], b[i]);
  return sum;
}

// a -= multiple * b
inline void subtract(Vector& a, const Int& multiple, const Vector& b) {
  if (!multiple) return;
  for (size_t i = 0; i < a.size(); ++i) a[i].add_product(multiple, b[i], -1);
}

// Divides a vector by the gcd of its entries.
void make_primitive(Vector& vector);

inline int64_t mul_mod(int64_t a, int64_t b, int64_t modulus) {
  if (modulus < (1LL << 31)) return a * b % modulus;
  return static_cast<int64_t>(static_cast<__int128>(a) * b % modulus);
}

}  // namespace gehrhart
