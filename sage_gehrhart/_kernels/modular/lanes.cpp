// Asks the processor for its instruction sets, and groups the primes; see lanes.hpp.
#include "lanes.hpp"

#include <algorithm>
#include <stdexcept>

namespace gehrhart {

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
