// Integers of any size that cost little while they fit a word.
//
// GMP would do, but a Sage installed from wheels has neither its headers nor a library to link.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <vector>

namespace gehrhart {

class Int {
 public:
  using Limbs = std::vector<uint32_t>;

  Int(int64_t value = 0) : word_(value) {
    if (!fits(value)) *this = from_wide(value);
  }
  Int(const Int& other)
      : word_(other.word_), limbs_(other.limbs_ ? new Limbs(*other.limbs_) : nullptr) {}
  Int(Int&&) noexcept = default;
  Int& operator=(Int&&) noexcept = default;
  Int& operator=(const Int& other) {
    word_ = other.word_;
    if (limbs_ || other.limbs_) limbs_.reset(other.limbs_ ? new Limbs(*other.limbs_) : nullptr);
    return *this;
  }

  static Int from_limbs(Limbs magnitude, int sign);
  // The integer part of a finite number.
  static Int from_double(double value);

  bool is_word() const { return !limbs_; }
  // Throws unless the value is below 2^62 in size.
  int64_t word() const {
    if (limbs_) throw std::overflow_error("a number exceeds 2^62, the most that this engine takes");
    return word_;
  }
  int sign() const { return (word_ > 0) - (word_ < 0); }
  explicit operator bool() const { return word_ != 0; }
  bool below(int64_t bound) const { return !limbs_ && word_ < bound && word_ > -bound; }
  Limbs magnitude() const;
  int bits() const;
  // About value / 2^shift.
  double to_double(int shift = 0) const;
  // The residue in [0, modulus).
  int64_t mod(int64_t modulus) const;

  void negate() { word_ = -word_; }
  Int operator-() const {
    Int result = *this;
    result.negate();
    return result;
  }
  friend Int abs(const Int& a) { return a.word_ < 0 ? -a : a; }
  friend Int operator+(const Int& a, const Int& b) {
    return a.limbs_ || b.limbs_ ? add(a, b, 1) : Int(a.word_ + b.word_);
  }
  friend Int operator-(const Int& a, const Int& b) {
    return a.limbs_ || b.limbs_ ? add(a, b, -1) : Int(a.word_ - b.word_);
  }
  friend Int operator*(const Int& a, const Int& b) {
    int64_t product;
    if (a.limbs_ || b.limbs_ || __builtin_mul_overflow(a.word_, b.word_, &product))
      return multiply(a, b);
    return product;
  }
  // Rounds towards zero.
  friend Int operator/(const Int& a, const Int& b) {
    return a.limbs_ || b.limbs_ ? divide(a, b) : Int(a.word_ / b.word_);
  }
  // The residue in [0, b) for positive b.
  friend Int operator%(const Int& a, const Int& b) {
    if (b.is_word()) return a.mod(b.word_);
    Int rest = a - a / b * b;
    return rest.sign() < 0 ? rest + b : rest;
  }
  friend bool operator<(const Int& a, const Int& b) { return (a - b).sign() < 0; }
  friend bool operator==(const Int& a, const Int& b) { return !(a - b); }

 private:
  static bool fits(__int128 value) { return value < (1LL << 62) && value > -(1LL << 62); }
  static Int from_wide(__int128 value);
  static Int add(const Int& a, const Int& b, int sign);
  static Int multiply(const Int& a, const Int& b);
  static Int divide(const Int& a, const Int& b);

  // The value, below 2^62 in size; or the sign, if there are limbs.
  int64_t word_;
  std::unique_ptr<Limbs> limbs_;
};

using Vector = std::vector<Int>;
using Matrix = std::vector<Vector>;

inline Int dot(const Vector& a, const Vector& b) {
  Int sum;
  for (size_t i = 0; i < a.size(); ++i)
    if (a[i] && b[i]) sum = sum + a[i] * b[i];
  return sum;
}

// a -= multiple * b
inline void subtract(Vector& a, const Int& multiple, const Vector& b) {
  if (!multiple) return;
  for (size_t i = 0; i < a.size(); ++i)
    if (b[i]) a[i] = a[i] - multiple * b[i];
}

inline int64_t mul_mod(int64_t a, int64_t b, int64_t modulus) {
  if (modulus < (1LL << 31)) return a * b % modulus;
  return static_cast<int64_t>(static_cast<__int128>(a) * b % modulus);
}

}  // namespace gehrhart
