// Chinese remaindering for long rows of numbers that are mostly far below their bound.
//
// In: residues modulo primes p_0, p_1, ... Out: the digits d_i, at most p_i / 2 in size, of the
// number d_0 + p_0 (d_1 + p_1 (...)), by Garner's method. It ends when the rest is 0 modulo all
// primes that are left, which is exact and takes one or two digits for a small number.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gehrhart::parametric {

class Remainders {
 public:
  explicit Remainders(const std::vector<int64_t>& primes)
      : primes_(primes), inverses_(primes.size()) {
    for (size_t i = 0; i < primes.size(); ++i) {
      reciprocals_.push_back(1.0 / primes[i]);
      for (size_t j = 0; j < i; ++j) inverses_[i].push_back(invert(primes[j], i));
    }
  }

  const std::vector<int64_t>& primes() const { return primes_; }

  // Replaces the residues by the digits of `factors` times them, and returns how many these are.
  size_t to_digits(std::vector<int64_t>& residues, const std::vector<int64_t>& factors) const {
    const size_t count = primes_.size();
    for (size_t i = 0; i < count; ++i) residues[i] = times(residues[i], factors[i], i);
    size_t j = 0;
    for (; std::any_of(residues.begin() + j, residues.end(), [](int64_t r) { return r; }); ++j)
      for (size_t i = j + 1; i < count; ++i)
        residues[i] = times(residues[i] - residues[j], inverses_[i][j], i);
    return j;
  }

 private:
  // The residue of least size, for factors below 2^47. The quotient is off by less than 1, so the
  // difference fits a word, whatever the products overflow.
  int64_t times(int64_t a, int64_t b, size_t i) const {
    const int64_t p = primes_[i], quotient = static_cast<int64_t>(reciprocals_[i] * a * b);
    int64_t rest =
        static_cast<int64_t>(static_cast<uint64_t>(a) * b - static_cast<uint64_t>(quotient) * p);
    while (rest > p / 2) rest -= p;
    while (rest < -(p / 2)) rest += p;
    return rest;
  }

  int64_t invert(int64_t a, size_t i) const {
    int64_t result = 1;
    for (int64_t e = primes_[i] - 2; e; e /= 2, a = times(a, a, i))
      if (e % 2) result = times(result, a, i);
    return result;
  }

  std::vector<int64_t> primes_;
  std::vector<double> reciprocals_;
  // Of prime j modulo prime i, for j < i.
  std::vector<std::vector<int64_t>> inverses_;
};

}  // namespace gehrhart::parametric
