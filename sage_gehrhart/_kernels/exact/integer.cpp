// The slow paths of Int: schoolbook arithmetic on 32-bit limbs, least significant first.
#include "integer.hpp"

#include <algorithm>

namespace gehrhart {
namespace {

using Limbs = Int::Limbs;

void trim(Limbs& a) {
  while (!a.empty() && a.back() == 0) a.pop_back();
}

Limbs limbs_of(unsigned __int128 value) {
  Limbs result;
  result.reserve(4);
  for (; value; value >>= 32) result.push_back(static_cast<uint32_t>(value));
  return result;
}

bool less(const Limbs& a, const Limbs& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// Adds multiple * b to the limbs of a from `at` on, and returns the signed carry out of a.
__int128 add_multiple(Limbs& a, size_t at, size_t end, const Limbs& b, int64_t multiple) {
  __int128 carry = 0;
  for (size_t i = 0; at + i < end && (i < b.size() || carry); ++i) {
    carry += a[at + i];
    if (i < b.size()) carry += static_cast<__int128>(multiple) * b[i];
    a[at + i] = static_cast<uint32_t>(carry);
    carry >>= 32;
  }
  return carry;
}

Limbs product(const Limbs& a, const Limbs& b) {
  Limbs result(a.size() + b.size());
  for (size_t i = 0; i < a.size(); ++i) add_multiple(result, i, result.size(), b, a[i]);
  return result;
}

}  // namespace

Int Int::from_limbs(Limbs magnitude, int sign) {
  trim(magnitude);
  Int result;
  if (magnitude.size() < 2 || (magnitude.size() == 2 && magnitude[1] < (1U << 30))) {
    for (size_t i = magnitude.size(); i--;) result.word_ = result.word_ << 32 | magnitude[i];
    result.word_ *= sign;
  } else {
    result.word_ = sign;
    result.limbs_.reset(new Limbs(std::move(magnitude)));
  }
  return result;
}

Int Int::from_wide(__int128 value) {
  return from_limbs(limbs_of(value < 0 ? -value : value), value < 0 ? -1 : 1);
}

Int Int::from_double(double value) {
  if (std::fabs(value) < 0x1p62) return static_cast<int64_t>(value);
  int exponent;
  const int64_t mantissa = static_cast<int64_t>(std::ldexp(std::frexp(value, &exponent), 53));
  Limbs power((exponent - 53) / 32 + 1);
  power.back() = 1U << (exponent - 53) % 32;
  return from_limbs(std::move(power), 1) * mantissa;
}

Limbs Int::magnitude() const { return limbs_ ? *limbs_ : limbs_of(word_ < 0 ? -word_ : word_); }

int Int::bits() const {
  if (limbs_) return static_cast<int>(32 * limbs_->size()) - __builtin_clz(limbs_->back());
  return word_ ? 64 - __builtin_clzll(word_ < 0 ? -word_ : word_) : 0;
}

double Int::to_double(int shift) const {
  if (!limbs_) return std::ldexp(static_cast<double>(word_), -shift);
  const int size = static_cast<int>(limbs_->size()), low = std::max(size - 3, 0);
  double top = 0;
  for (int i = size - 1; i >= low; --i) top = top * 0x1p32 + (*limbs_)[i];
  return std::ldexp(top * word_, 32 * low - shift);
}

int64_t Int::mod(int64_t modulus) const {
  int64_t rest = 0;
  if (limbs_) {
    for (size_t i = limbs_->size(); i--;)
      rest = static_cast<int64_t>((static_cast<__int128>(rest) << 32 | (*limbs_)[i]) % modulus);
    rest *= word_;
  } else {
    rest = word_ < modulus && word_ > -modulus ? word_ : word_ % modulus;
  }
  return rest < 0 ? rest + modulus : rest;
}

Int Int::add(const Int& a, const Int& b, int sign) {
  Limbs large = a.magnitude(), small = b.magnitude();
  int large_sign = a.sign(), small_sign = sign * b.sign();
  if (less(large, small)) {
    large.swap(small);
    std::swap(large_sign, small_sign);
  }
  if (__int128 carry = add_multiple(large, 0, large.size(), small, large_sign * small_sign))
    large.push_back(static_cast<uint32_t>(carry));
  return from_limbs(std::move(large), large_sign);
}

Int Int::multiply(const Int& a, const Int& b) {
  if (a.is_word() && b.is_word()) return from_wide(static_cast<__int128>(a.word_) * b.word_);
  return from_limbs(product(a.magnitude(), b.magnitude()), a.sign() * b.sign());
}

Int Int::divide(const Int& a, const Int& b) {
  Limbs rest = a.magnitude(), divisor = b.magnitude();
  if (less(rest, divisor)) return 0;
  // With the divisor's top bit set, a digit guessed from the top limbs is at most 2 too large.
  const Limbs scale{1U << __builtin_clz(divisor.back())};
  rest = product(scale, rest);
  divisor = product(scale, divisor);
  trim(divisor);
  const size_t n = divisor.size();
  Limbs quotient(rest.size() - n);
  for (size_t at = quotient.size(); at--;) {
    const uint64_t top = static_cast<uint64_t>(rest[at + n]) << 32 | rest[at + n - 1];
    int64_t digit = static_cast<int64_t>(std::min<uint64_t>(top / divisor.back(), UINT32_MAX));
    __int128 borrow = add_multiple(rest, at, at + n + 1, divisor, -digit);
    for (; borrow < 0; --digit) borrow += add_multiple(rest, at, at + n + 1, divisor, 1);
    quotient[at] = static_cast<uint32_t>(digit);
  }
  return from_limbs(std::move(quotient), a.sign() * b.sign());
}

}  // namespace gehrhart
