// Bounds on each coordinate of a body in terms of those before it, by Fourier-Motzkin elimination.
//
// In: a body without real variables. Out: for each level j, rows in y_0, ..., y_j that hold on all
// lattice points. They are rounded outwards to fit a word, and the elimination stops before they
// grow too many, so they may let through more than the projection does, but never less.
#pragma once

#include "body.hpp"

namespace gehrhart {

struct Projections {
  Projections(const Body& body, Stop& stop);

  // On the body's box, every partial sum of a row stays below 2^61 in size.
  struct Level {
    // The first `lower` rows have a positive coefficient of y_j, and the others a negative one.
    size_t count = 0, lower = 0;
    // The constants of all rows, and then their coefficients of y_0, y_1, and so on.
    std::vector<int64_t> columns;
    const int64_t* coefficients(int j) const { return columns.data() + (j + 1) * count; }
  };

  // The levels before this one have no rows.
  int first;
  std::vector<Level> levels;
  // The body's rows that were rounded. Each other one is on a level, or involves none of them.
  Matrix rounded;
  bool empty = false;
};

}  // namespace gehrhart
