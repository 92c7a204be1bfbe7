// What is compiled once for each instruction set.

namespace residues {
using namespace gehrhart::residues;

#include "pivots.inc"
#include "surveys.inc"
#include "sums.inc"

}  // namespace residues
