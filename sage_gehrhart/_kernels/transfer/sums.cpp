#include "sums.hpp"

#define GEHRHART_LOOPS "../transfer/sums.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart::transfer {

void sum_over(const Diagram& diagram, const std::vector<Stage>& stages, const LaneGroup& group,
              double memory, Table result, Stop& stop) {
  GEHRHART_FOR(group.instructions, sum_layers)(diagram, stages, group.primes, memory, result, stop);
}

}  // namespace gehrhart::transfer
