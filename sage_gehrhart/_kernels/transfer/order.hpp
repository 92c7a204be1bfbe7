// Orders of the variables that may keep the states few, and the tree that an order gives.
//
// These are guesses of several styles. Which is best is found by building their diagrams.
#pragma once

#include "system.hpp"

namespace gehrhart::transfer {

// What decides first among the variables that could come next.
enum class Priority {
  kFewestSlots,       // distinct forms left of the rows that are begun
  kFewestOpen,        // earlier variables that share a row with a later one
  kNewest,            // a neighbour of the latest variables
  kOldest,            // a neighbour of the earliest
  kShortestRow,       // a variable of the row that is nearest its end
  kFewestNeighbours,  // from the end backwards, as in sparse elimination
};

// Returns all variables but the degree. The first of each pair in `before` precedes the second.
std::vector<int> greedy_order(const System& system, Priority priority,
                              const std::vector<std::pair<int, int>>& before, uint64_t seed);

// Below each variable hang the parts into which the later ones fall; each starts with its first.
std::vector<int> parents_for(const System& system, const std::vector<int>& order);

}  // namespace gehrhart::transfer
