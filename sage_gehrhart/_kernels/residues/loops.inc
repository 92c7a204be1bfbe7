// What is compiled once for each instruction set.

namespace residues {
using namespace gehrhart::residues;

#include "pivots.inc"
#include "surveys.inc"
#include "totals.inc"
#include "point_sum.inc"
#include "table_sum.inc"
#include "unit.inc"

}  // namespace residues
