#include "units.hpp"

#define GEHRHART_LOOPS "../vertices/loops.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart {

std::unique_ptr<ConeSum> cone_sum(const LaneGroup& group, const Fan& fan, Stop& stop) {
  return GEHRHART_FOR(group.instructions, cone_sum)(fan, group.primes, stop);
}

void evaluate_slots(const LaneGroup& group, const Fan& fan, Table slots, const Int& first,
                    size_t count, Table result, Stop& stop) {
  GEHRHART_FOR(group.instructions, evaluate)(fan, group.primes, slots, first, count, result, stop);
}

}  // namespace gehrhart
