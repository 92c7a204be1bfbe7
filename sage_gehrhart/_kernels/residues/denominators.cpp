#include "denominators.hpp"

#include <algorithm>
#include <numeric>

namespace gehrhart::residues {
namespace {

constexpr int64_t kTrialDivisors = 1 << 10;
constexpr size_t kMostRemembered = 1 << 18;

// The exponent of a prime in a number, but no more than `most`.
int valuation(int64_t number, int64_t prime, int most) {
  if (number == 0) return most;
  if (prime == 2) return std::min(__builtin_ctzll(number), most);
  int exponent = 0;
  for (; exponent < most && number % prime == 0; number /= prime) ++exponent;
  return exponent;
}

int64_t entry(const Tableau& tableau, int row, int column) {
  return static_cast<int64_t>(tableau.at(row, column));
}

// The least exponent of the prime in a column, up to `most`, and a row that has it, or else -1.
std::pair<int, int> least_valuation(const Tableau& tableau, int column, int64_t prime, int most) {
  int row = -1;
  for (int i = 0; i < tableau.rows && most > 0; ++i)
    if (const int exponent = valuation(entry(tableau, i, column), prime, most); exponent < most)
      most = exponent, row = i;
  return {most, row};
}

// The exponent of the prime in g(B + k), given those in det B and g(B). The pivot that the prime
// divides least leads to a basis with the same lattice as B + k, as far as this prime can tell.
int order_with(const Tableau& tableau, int k, int64_t prime, int in_determinant, int order) {
  const auto [in_pivot, r] = least_valuation(tableau, k, prime, in_determinant);
  if (r < 0) return order;
  const int b = tableau.value();
  int least = valuation(entry(tableau, r, b), prime, in_pivot);
  for (int i = 0; i < tableau.rows && least > std::max(in_pivot - order, 0); ++i) {
    const __int128 cross = static_cast<__int128>(entry(tableau, i, b)) * entry(tableau, r, k) -
                           static_cast<__int128>(entry(tableau, r, b)) * entry(tableau, i, k);
    // The new right-hand side is cross / determinant.
    if (cross != static_cast<int64_t>(cross)) return std::min(order, in_pivot);
    least = valuation(static_cast<int64_t>(cross), prime, least + in_determinant) - in_determinant;
  }
  return in_pivot - least;
}

}  // namespace

Denominators::Denominators(const std::vector<Copies>& monomials) : common_(monomials.at(0)) {
  for (const Copies& copies : monomials) {
    copies_ = std::max(copies_, std::accumulate(copies.begin(), copies.end(), int64_t{0}));
    for (size_t j = 0; j < copies.size(); ++j) common_[j] = std::min(common_[j], copies[j]);
  }
}

const std::vector<Denominators::Divisor>& Denominators::divisors(int64_t determinant) {
  if (factored_.size() > kMostRemembered) factored_.clear();
  const auto [place, is_new] = factored_.try_emplace(determinant);
  if (is_new) {
    int64_t rest = determinant, prime = 2;
    for (; prime < kTrialDivisors && prime * prime <= rest; prime += prime == 2 ? 1 : 2) {
      int exponent = 0;
      for (; rest % prime == 0; rest /= prime) ++exponent;
      if (exponent) place->second.push_back({prime, exponent, &powers_[prime]});
    }
    if (rest > 1) place->second.push_back({rest, prime * prime > rest, &powers_[rest]});
  }
  return place->second;
}

void Denominators::add_prime(const Tableau& tableau, const Divisor& prime) {
  const int order =
      prime.exponent - least_valuation(tableau, tableau.value(), prime.base, prime.exponent).first;
  int64_t exponent = prime.exponent + order * (copies_ - tableau.rows);
  for (int k = 0; order && k < tableau.columns && exponent > *prime.record; ++k)
    exponent -= int64_t{common_[tableau.nonbasic[k]]} *
                (order - order_with(tableau, k, prime.base, prime.exponent, order));
  *prime.record = std::max(*prime.record, exponent);
}

void Denominators::add(const Tableau& tableau) {
  const int64_t most = 1 + copies_ - tableau.rows;
  for (const Divisor& divisor : divisors(static_cast<int64_t>(tableau.determinant))) {
    if (divisor.exponent == 0)
      *divisor.record = most;
    else if (divisor.exponent * most > *divisor.record)
      add_prime(tableau, divisor);
  }
}

}  // namespace gehrhart::residues
