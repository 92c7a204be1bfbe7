// Asks the processor for its instruction sets, and groups the primes; see lanes.hpp.
#include "lanes.hpp"

#include <algorithm>
#include <stdexcept>

namespace gehrhart {
namespace {

// Miller and Rabin's test, which these bases make exact below 3.4 * 10^14 (Jaeschke).
bool is_prime(int64_t n) {
  constexpr int64_t kBases[] = {2, 3, 5, 7, 11, 13, 17};
  for (const int64_t base : kBases)
    if (n % base == 0) return false;
  const auto times = [n](int64_t a, int64_t b) {
    return int64_t(static_cast<__int128>(a) * b % n);
  };
  const int twos = __builtin_ctzll(n - 1);
  for (int64_t square : kBases) {
    int64_t power = 1;
    for (int64_t exponent = n >> twos; exponent; exponent >>= 1, square = times(square, square))
      if (exponent & 1) power = times(power, square);
    if (power == 1) continue;
    for (int i = 1; i < twos && power != n - 1; ++i) power = times(power, power);
    if (power != n - 1) return false;
  }
  return true;
}

}  // namespace

int64_t prime_below(int64_t limit, int64_t order) {
  static_assert(kPrimeBits <= 48);
  if (order < 1 || limit > int64_t{1} << kPrimeBits) throw std::invalid_argument("prime_below");
  for (int64_t n = (limit - 2) / order * order + 1; n > int64_t{1} << 31; n -= order)
    if (is_prime(n)) return n;
  return 0;
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
#ifdef GEHRHART_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) names.push_back("avx512");
    names.push_back("avx2");
  }
#endif
  names.push_back("portable");
  return names;
}

std::vector<LaneGroup> lane_groups(const std::string& instruction_set, const Primes& primes,
                                   size_t first, size_t end) {
  const std::vector<std::string> names = instruction_sets();
  if (std::find(names.begin(), names.end(), instruction_set) == names.end())
    throw std::invalid_argument("this processor does not run " + instruction_set);
  std::vector<LaneGroup> groups;
  while (first < end) {
    // Half-empty vectors would double the memory traffic for nothing.
    const bool wide = instruction_set == "avx512" && end - first > 4;
    const InstructionSet narrow =
        instruction_set == "portable" ? InstructionSet::kPortable : InstructionSet::kAvx2;
    groups.push_back({wide ? InstructionSet::kAvx512 : narrow, first, {}});
    for (size_t lane = 0; lane < (wide ? 8 : 4) && first < end; ++lane, ++first) {
      groups.back().primes.primes.push_back(primes.primes.at(first));
      groups.back().primes.roots.push_back(primes.roots.empty() ? 1 : primes.roots.at(first));
    }
  }
  return groups;
}

}  // namespace gehrhart
