// The slow paths of Int: 128-bit arithmetic, and beyond it schoolbook methods on 64-bit digits.
#include "integer.hpp"

#include <algorithm>
#include <numeric>

namespace gehrhart {
namespace {

using Wide = unsigned __int128;

uint64_t low(Wide value) { return static_cast<uint64_t>(value); }
uint64_t high(Wide value) { return static_cast<uint64_t>(value >> 64); }

// a += multiple * b on n digits. Returns the carry.
uint64_t add_multiple(uint64_t* a, const uint64_t* b, size_t n, uint64_t multiple) {
  uint64_t carry = 0;
  for (size_t i = 0; i < n; ++i) {
    const Wide sum = Wide{b[i]} * multiple + a[i] + carry;
    a[i] = low(sum);
    carry = high(sum);
  }
  return carry;
}

// a -= multiple * b on n digits. Returns the borrow.
uint64_t subtract_multiple(uint64_t* a, const uint64_t* b, size_t n, uint64_t multiple) {
  uint64_t borrow = 0;
  for (size_t i = 0; i < n; ++i) {
    const Wide product = Wide{b[i]} * multiple + borrow;
    borrow = high(product) + (a[i] < low(product));
    a[i] -= low(product);
  }
  return borrow;
}

}  // namespace

// The size of a number, least significant digit first. Short ones stay on the stack.
class Int::Digits {
 public:
  // Zero, with room for so many digits.
  explicit Digits(size_t count) : size(count) {
    if (count > kLocal) far_.reset(data = new uint64_t[count]);
    std::fill_n(data, count, 0);
  }
  // A view that must not be written to.
  explicit Digits(const Int& number) {
    if (number.on_heap()) {
      size = number.heap()[0];
      data = number.heap() + 1;
    } else {
      const Wide value = number.word_ < 0 ? -number.wide() : number.wide();
      data[0] = low(value);
      data[1] = high(value);
      size = data[1] ? 2 : data[0] != 0;
    }
  }
  // The product.
  Digits(const Digits& a, const Digits& b) : Digits(a.size + b.size) {
    for (size_t i = 0; i < a.size; ++i)
      data[i + b.size] = add_multiple(data + i, b.data, b.size, a.data[i]);
    trim();
  }

  bool operator<(const Digits& other) const {
    if (size != other.size) return size < other.size;
    size_t i = size;
    while (i && data[i - 1] == other.data[i - 1]) --i;
    return i && data[i - 1] < other.data[i - 1];
  }

  Int with_sign(int sign) {
    trim();
    if (size < 2 || (size == 2 && !(data[1] >> (kInlineBits - 64)))) {
      const __int128 value = (size > 1 ? Wide{data[1]} << 64 : 0) | (size ? data[0] : 0);
      return from_wide(sign < 0 ? -value : value);
    }
    uint64_t* block = new uint64_t[size + 1];
    block[0] = size;
    std::copy_n(data, size, block + 1);
    Int result(sign);
    result.rest_ = reinterpret_cast<uint64_t>(block);
    return result;
  }

  static Int sum(const Digits& a, int a_sign, const Digits& b, int b_sign) {
    if (a < b) return sum(b, b_sign, a, a_sign);
    Digits result(a.size + 1);
    std::copy_n(a.data, a.size, result.data);
    uint64_t* digit = result.data + b.size;
    if (a_sign == b_sign) {
      if (add_multiple(result.data, b.data, b.size, 1))
        while (++*digit++ == 0) continue;
    } else if (subtract_multiple(result.data, b.data, b.size, 1)) {
      while ((*digit++)-- == 0) continue;
    }
    return result.with_sign(a_sign);
  }

  uint64_t* data = local_;
  size_t size;

 private:
  void trim() {
    while (size && !data[size - 1]) --size;
  }

  static constexpr size_t kLocal = 24;
  uint64_t local_[kLocal];
  std::unique_ptr<uint64_t[]> far_;
};

uint64_t Int::copy_of_heap() const {
  uint64_t* block = new uint64_t[heap()[0] + 1];
  std::copy_n(heap(), heap()[0] + 1, block);
  return reinterpret_cast<uint64_t>(block);
}

Int Int::from_limbs(const Limbs& magnitude, int sign) {
  Digits digits(magnitude.size() / 2 + 1);
  for (size_t i = 0; i < magnitude.size(); ++i)
    digits.data[i / 2] |= uint64_t{magnitude[i]} << 32 * (i % 2);
  return digits.with_sign(sign);
}

Int Int::from_wide(__int128 value) {
  const Wide size = value < 0 ? -static_cast<Wide>(value) : value;
  if (size >> kInlineBits) {
    Digits digits(2);
    digits.data[0] = low(size);
    digits.data[1] = high(size);
    return digits.with_sign(value < 0 ? -1 : 1);
  }
  Int result;
  result.word_ = static_cast<int64_t>(low(size) % kLimit);
  if (const uint64_t above = low(size >> 62)) {
    result.word_ += kLimit;
    result.rest_ = above << 1 | 1;
  }
  if (value < 0) result.negate();
  return result;
}

Int Int::from_double(double value) {
  if (std::fabs(value) < 0x1p62) return static_cast<int64_t>(value);
  if (!std::isfinite(value)) throw std::overflow_error("a number exceeds the range of a double");
  int exponent;
  const int64_t mantissa = static_cast<int64_t>(std::ldexp(std::frexp(value, &exponent), 53));
  Digits power((exponent - 53) / 64 + 1);
  power.data[power.size - 1] = uint64_t{1} << (exponent - 53) % 64;
  return power.with_sign(1) * mantissa;
}

Int::Limbs Int::magnitude() const {
  const Digits digits(*this);
  Limbs limbs((bits() + 31) / 32);
  for (size_t i = 0; i < limbs.size(); ++i)
    limbs[i] = static_cast<uint32_t>(digits.data[i / 2] >> 32 * (i % 2));
  return limbs;
}

int Int::long_bits() const {
  if (!on_heap()) return kInlineBits - __builtin_clzll(rest_);
  if (heap()[0] >> 24) throw std::overflow_error("a number has more than 2^30 bits");
  return static_cast<int>(64 * heap()[0]) - __builtin_clzll(heap()[heap()[0]]);
}

double Int::scaled(int shift) const {
  if (!rest_) return std::ldexp(static_cast<double>(word_), -shift);
  // The top three half digits, rounded twice. The steps of LLL depend on these roundings.
  const Digits digits(*this);
  const int halves = (long_bits() + 31) / 32, lowest = std::max(halves - 3, 0);
  double top = 0;
  for (int i = halves - 1; i >= lowest; --i)
    top = top * 0x1p32 + static_cast<uint32_t>(digits.data[i / 2] >> 32 * (i % 2));
  return 32 * lowest == shift ? top * sign() : std::ldexp(top * sign(), 32 * lowest - shift);
}

int64_t Int::long_mod(int64_t modulus) const {
  const Digits digits(*this);
  uint64_t rest = 0;
  for (size_t i = digits.size; i--;)
    rest = low((Wide{rest} << 64 | digits.data[i]) % static_cast<uint64_t>(modulus));
  return sign() * static_cast<int64_t>(rest);
}

Int Int::add(const Int& a, const Int& b, int sign) {
  if (a.on_heap() || b.on_heap())
    return Digits::sum(Digits(a), a.sign(), Digits(b), sign * b.sign());
  return from_wide(sign < 0 ? a.wide() - b.wide() : a.wide() + b.wide());
}

Int Int::multiply(const Int& a, const Int& b) {
  if (!a || !b) return 0;
  if (a.bits() + b.bits() <= kInlineBits) return from_wide(a.wide() * b.wide());
  return Digits(Digits(a), Digits(b)).with_sign(a.sign() * b.sign());
}

void Int::long_add_product(const Int& a, const Int& b, int sign) {
  if (!a || !b) return;
  if (!on_heap() && a.bits() + b.bits() <= kInlineBits) {
    const __int128 product = a.wide() * b.wide();
    *this = from_wide(sign < 0 ? wide() - product : wide() + product);
  } else {
    const Digits product{Digits(a), Digits(b)};
    *this = Digits::sum(Digits(*this), this->sign(), product, sign * a.sign() * b.sign());
  }
}

Int Int::divide(const Int& a, const Int& b) {
  if (!a.on_heap()) return b.on_heap() ? 0 : from_wide(a.wide() / b.wide());
  const Digits top(a), bottom(b);
  if (top < bottom) return 0;
  // With the divisor's top bit set, a digit guessed from the top digits is at most 2 too large.
  const size_t n = bottom.size;
  const uint64_t scale = uint64_t{1} << __builtin_clzll(bottom.data[n - 1]);
  Digits rest(top.size + 1), divisor(n), quotient(top.size + 1 - n);
  rest.data[top.size] = add_multiple(rest.data, top.data, top.size, scale);
  add_multiple(divisor.data, bottom.data, n, scale);
  for (size_t at = quotient.size; at--;) {
    uint64_t* window = rest.data + at;
    const Wide guess = (Wide{window[n]} << 64 | window[n - 1]) / divisor.data[n - 1];
    uint64_t digit = high(guess) ? UINT64_MAX : low(guess);
    __int128 excess = window[n];
    excess -= subtract_multiple(window, divisor.data, n, digit);
    for (; excess < 0; --digit) excess += add_multiple(window, divisor.data, n, 1);
    quotient.data[at] = digit;
  }
  return quotient.with_sign(a.sign() * b.sign());
}

ExactDivisor::ExactDivisor(const Int& divisor) : divisor_(divisor) {
  if (divisor.on_heap()) return;
  Wide odd = divisor.wide();
  twos_ = low(odd) ? __builtin_ctzll(low(odd)) : 64 + __builtin_ctzll(high(odd));
  odd >>= twos_;
  // Each step of Newton's method doubles the five bits that are right at first.
  uint64_t inverse = 3 * low(odd) ^ 2;
  for (int step = 0; step < 4; ++step) inverse *= 2 - low(odd) * inverse;
  inverse_ = inverse * (2 - odd * inverse);
}

Int ExactDivisor::long_cross(const Int& a, const Int& b, const Int& c, const Int& d) const {
  if (inverse_ && !a.on_heap() && !b.on_heap() && !c.on_heap() && !d.on_heap()) {
    // Arithmetic modulo 2^128 gives 2^twos times the quotient, if that is below 2^127 in size.
    const int bits = std::max(a.bits() + b.bits(), c.bits() + d.bits()) + 2 - divisor_.bits();
    if (bits + twos_ <= 127) {
      const Wide difference = Wide(a.wide()) * b.wide() - Wide(c.wide()) * d.wide();
      return Int::from_wide(static_cast<__int128>(difference * inverse_) >> twos_);
    }
  }
  Int difference = a * b;
  difference.add_product(c, d, -1);
  return difference / divisor_;
}

Int gcd(Int a, Int b) {
  while (!a.is_word() || !b.is_word()) {
    if (!b) return abs(a);
    a = a % abs(b);
    std::swap(a, b);
  }
  return std::gcd(a.word(), b.word());
}

void make_primitive(Vector& vector) {
  Int divisor;
  for (const Int& entry : vector)
    if ((divisor = gcd(entry, divisor)) == 1) return;
  if (divisor)
    for (Int& entry : vector) entry = entry / divisor;
}

}  // namespace gehrhart
