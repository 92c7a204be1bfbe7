// How the term of one basis and one monomial is summed.
//
// A basis takes one copy of each basic variable, and the choices fill a box. Copy i costs i more
// than copy 0, so each reduced cost is an affine function on the box, and so is the vertex's cost.
// The term is a signed sum over the box of a product of factors, one for each of these functions.
//
// A factor has few values, which go into a table. The sums over the sides are nested so that most
// factors leave the inner ones: a factor's level is that of the innermost side that it involves.
#pragma once

#include <cstddef>

#include "tableau.hpp"

namespace gehrhart::residues {

struct Box {
  struct Side {
    int row, copies;
  };
  struct Factor {
    // A column of the tableau. That of the right-hand side, the last factor, is the numerator.
    int column, level;
    // The table is indexed by the function's value over `spacing`, or if that is 0 by the point.
    int64_t spacing;
    double size;
  };

  // Side l - 1 is summed at level l. Level 0 is outside all sums.
  std::vector<Side> sides;
  // The dimension, with all copies.
  int dimension;
  // Without tables, each point of the box is multiplied out by itself.
  bool tabulated;
  std::vector<Factor> factors;
  // The levels up to this one are walked point by point. Each point is a piece of the work.
  int outer;
  double pieces;
  // The number of modular products, an integer that is the same on every machine.
  double cost;

  void plan(const Tableau& tableau, const Copies& copies);

 private:
  void nest(const Tableau& tableau);
  double tabulate(const Tableau& tableau, const Copies& copies);
};

// What the tables of a box look like, for all primes.
struct BoxLayout {
  // For each factor, where its table starts, and the end of the last.
  std::vector<size_t> starts;
  // For each entry, what the point adds to the factor's function.
  std::vector<double> shifts;
  // The entry of each factor at the first point, and its step along each side, side by side.
  std::vector<int> origins, steps;

  struct Level {
    std::vector<int> factors;
    // Inner levels only: the points, and for each factor their entries past that of the outer
    // point.
    size_t points, padded;
    std::vector<int> offsets;
  };
  std::vector<Level> levels;

  // Points are multiplied this many at a time, which hides the latency of a product.
  static constexpr size_t kBatch = 8;

  void lay_out(const Box& box, const Tableau& tableau);

 private:
  void lay_out_table(const Box& box, const Tableau& tableau, size_t factor);
};

}  // namespace gehrhart::residues
