// Order-preserving maps of a poset to 0, 1, 2, ..., counted on its lattice of ideals.
//
// In: the elements below each one. Out: for each k, the number of maps that send the first element
// to 0 and the last to k. The elements with values up to j form an ideal, and F_j(I) counts the
// maps on I with such values. F_j arises from F_(j-1) by one pass for each element p, which adds
// F(I) to F(I + p). Two related elements can share a value only if the lower one has the earlier
// pass.
#pragma once

#include <cstdint>
#include <vector>

#include "../exact/stop.hpp"
#include "../modular/lanes.hpp"

namespace gehrhart {

// The ideals are numbered from the empty one to the whole poset.
struct Ideals {
  struct Cover {
    uint32_t lower, upper;
  };

  // The elements come in a linear extension, from a least one to a greatest one.
  // Gives up, with `complete` unset, beyond this number of covers.
  Ideals(const std::vector<std::vector<int>>& below, size_t most_covers, Stop& stop);

  // For each element p, the pairs of ideals I and I + p.
  std::vector<std::vector<Cover>> covers;
  size_t size = 1, cover_count = 0;
  bool complete = false;
};

// Writes the counts for k = 0, ..., length - 1. `passes` lists all elements.
void count_maps(const LaneGroup& group, const Ideals& ideals, const std::vector<int>& passes,
                size_t length, Table result, Stop& stop);

}  // namespace gehrhart
