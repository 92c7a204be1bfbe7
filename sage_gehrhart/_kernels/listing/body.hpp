// A polytope in coordinates that suit the listing of its lattice points.
//
// In: rows (a, b) for a.(z, u) + b >= 0 or = 0, with integer variables z and real ones u, so that
// a hull of points needs no facets. Out: the same set with z = origin + sum of y_j basis_j and
// 0 <= y_j <= width_j, where y_0 is a thin direction, y_1 a thin one of the slices, and so on.
#pragma once

#include <optional>

#include "../linear/simplex.hpp"

namespace gehrhart {

struct TooMuchWork : std::runtime_error {
  TooMuchWork() : std::runtime_error("the limit on work was reached") {}
};

// The least and the greatest integer value of a form on a bounded, feasible program.
std::pair<Int, Int> integer_range(LinearProgram& program, Vector form, Stop& stop);

struct Body {
  // Throws TooMuchWork once its pivots have updated `limit` entries.
  Body(int dimension, int auxiliary, Matrix inequalities, Matrix equations, int64_t limit,
       Stop& stop);

  int dimension, auxiliary;
  Matrix inequalities;
  // In the variables (y, u). It is absent if there is no lattice point.
  std::optional<LinearProgram> program;
  Vector origin, widths;
  Matrix basis;

  // An affine form in z, or in (z, u), as one in y or (y, u).
  Vector substitute(const Vector& form) const;
};

}  // namespace gehrhart
