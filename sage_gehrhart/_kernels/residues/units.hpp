// The integrals of monomials over a polytope in standard form, by Lawrence's formula.
//
// In: a tableau and some monomials. A power x^(n - 1) / (n - 1)! is the volume of the ways to split
// x among n copies, so each integral is a volume, in some dimension d. Out: d! times that volume,
//     the sum over the feasible bases B of (-cost of the vertex)^d / (det B * product of the d
//     reduced costs),
// modulo primes. Its terms are the residues of the volume's Laplace transform.
//
// No basis is stored. The work lies on a line, basis after basis in the order of a reverse search;
// a unit is an interval of that line, and starts from a bookmark before it.
#pragma once

#include <map>
#include <string>

#include "../exact/stop.hpp"
#include "../modular/lanes.hpp"
#include "tableau.hpp"

namespace gehrhart::residues {

// The way from the root to a basis: which child is taken at each step.
using Path = std::vector<int>;

struct Bookmark {
  // Where the basis starts on the line.
  int64_t position;
  Path path;
};

struct Survey {
  // The length of the line is that of all boxes, and kSearchCost for each basis.
  static constexpr int kSearchCost = 100;
  // Lengths are added up in doubles, which is exact below this.
  static constexpr double kMostLength = 0x1p53;
  double bases = 0, length = 0;
  // An estimate of the modular products for one vector of primes.
  double products = 0;
  // Of Denominators.
  std::map<int64_t, int64_t> powers;
  // Whether all bases were seen.
  bool complete = true;
  // A sample has none.
  std::vector<Bookmark> bookmarks;
};

// Visits all bases.
Survey survey(const std::string& instruction_set, const Integrals& integrals, Stop& stop);
// Estimates from at most `width` bases of each depth. Gives up, with no bases, after `most` in all.
Survey sample(const std::string& instruction_set, const Integrals& integrals, size_t width,
              size_t most, Stop& stop);

struct Interval {
  Bookmark bookmark;
  int64_t begin, end;
};

// Writes one column for each monomial.
void sum_residues(const std::string& instruction_set, const Integrals& integrals,
                  const Interval& interval, const std::vector<int64_t>& primes, Table result,
                  Stop& stop);

}  // namespace gehrhart::residues
