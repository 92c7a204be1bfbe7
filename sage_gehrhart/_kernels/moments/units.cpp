// Compiles loops.inc for each instruction set, and picks the copy for a group of primes.
#include "units.hpp"

#define GEHRHART_LOOPS "../moments/loops.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart {

std::unique_ptr<TreeSum> tree_sum(const LaneGroup& group, const Moments& moments) {
  return GEHRHART_FOR(group.instructions, tree_sum)(moments, group.primes);
}

}  // namespace gehrhart
