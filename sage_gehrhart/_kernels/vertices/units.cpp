#include "units.hpp"

#define GEHRHART_LOOPS "../vertices/loops.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart {

std::unique_ptr<ConeSum> cone_sum(const LaneGroup& group, const Fan& fan, Stop& stop) {
  return GEHRHART_FOR(group.instructions, cone_sum)(fan, group.primes, stop);
}

void evaluate_waves(const LaneGroup& group, const Fan& fan, Table waves, const Int& first,
                    size_t count, Table result, Stop& stop) {
  GEHRHART_FOR(group.instructions, evaluate)(fan, group.primes, waves, first, count, result, stop);
}

}  // namespace gehrhart
