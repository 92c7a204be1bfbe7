#include "units.hpp"

#include <random>
#include <utility>

#include "contraction.hpp"
#include "denominators.hpp"

#define GEHRHART_LOOPS "../residues/loops.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart::residues {
namespace {

// One set serves all primes, since they share the walk through the bases.
InstructionSet chosen(const std::string& name, const std::vector<int64_t>& primes = {0}) {
  return lane_groups(name, {primes, {}}, 0, primes.size()).at(0).instructions;
}

}  // namespace

Survey survey(const std::string& instruction_set, const Integrals& integrals, Stop& stop) {
  const InstructionSet instructions = chosen(instruction_set);
  return GEHRHART_FOR(instructions, residues::survey)(integrals, stop);
}

Survey sample(const std::string& instruction_set, const Integrals& integrals, size_t width,
              size_t most, Stop& stop) {
  const InstructionSet instructions = chosen(instruction_set);
  return GEHRHART_FOR(instructions, residues::sample)(integrals, width, most, stop);
}

void sum_residues(const std::string& instruction_set, const Integrals& integrals,
                  const Interval& interval, const std::vector<int64_t>& primes, Table result,
                  Stop& stop) {
  const InstructionSet instructions = chosen(instruction_set, primes);
  GEHRHART_FOR(instructions, residues::sum_residues)(integrals, interval, primes, result, stop);
}

}  // namespace gehrhart::residues
