#include "ideals.hpp"

#include "../exact/pulling.hpp"

#define GEHRHART_LOOPS "../ideals/maps.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart {

// A new element p copies the ideals that have all elements below it, and the covers among them.
Ideals::Ideals(const std::vector<std::vector<int>>& below, size_t most_covers, Stop& stop) {
  most_covers = std::min<size_t>(most_covers, INT32_MAX);
  Sets members(below.size()), needed(below.size());
  members.append();
  const size_t words = members.words();
  std::vector<uint32_t> copies;
  for (size_t p = 0; p < below.size(); ++p) {
    uint64_t* lower = needed.append();
    for (const int q : below[p]) {
      if (q < 0 || static_cast<size_t>(q) >= p)
        throw std::invalid_argument("the elements are in no linear extension");
      lower[q / 64] |= uint64_t{1} << q % 64;
    }
    std::vector<Cover> own;
    copies.assign(size, 0);
    for (uint32_t ideal = 0; ideal < copies.size(); ++ideal) {
      if (ideal % 4096 == 0) stop.check();
      size_t w = 0;
      while (w < words && !(lower[w] & ~members[ideal][w])) ++w;
      if (w < words) continue;
      if (++cover_count > most_covers) return;
      uint64_t* copy = members.append();
      std::copy_n(members[ideal], words, copy);
      copy[p / 64] |= uint64_t{1} << p % 64;
      own.push_back({ideal, copies[ideal] = static_cast<uint32_t>(size++)});
    }
    for (std::vector<Cover>& list : covers) {
      stop.check();
      for (size_t i = 0, end = list.size(); i < end; ++i) {
        if (!copies[list[i].lower]) continue;
        if (++cover_count > most_covers) return;
        list.push_back({copies[list[i].lower], copies[list[i].upper]});
      }
    }
    covers.push_back(std::move(own));
  }
  complete = true;
}

void count_maps(const LaneGroup& group, const Ideals& ideals, const std::vector<int>& passes,
                size_t length, Table result, Stop& stop) {
  if (!ideals.complete) throw std::invalid_argument("not all ideals are listed");
  GEHRHART_FOR(group.instructions, count_maps)(group.primes, ideals, passes, length, result, stop);
}

}  // namespace gehrhart
