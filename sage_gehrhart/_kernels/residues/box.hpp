// The term of one basis and one monomial.
//
// A basis takes one copy of each basic variable, and the choices fill a box. Copy i costs i more
// than copy 0, so each reduced cost is an affine function on the box, and so is the vertex's cost.
// The term is a sum over the box of a product of factors, one for each of these functions, and a
// signed binomial coefficient for each side.
#pragma once

#include <algorithm>

#include "tableau.hpp"

namespace gehrhart::residues {

struct Box {
  struct Side {
    int row, copies;
  };

  // Costs are counted in modular products. This one is for planning a contraction.
  static constexpr double kPlanning = 4000;

  std::vector<Side> sides;
  // The dimension of the polytope, with all copies.
  int dimension;
  double points;

  void measure(const Tableau& tableau, const Copies& copies) {
    sides.clear();
    dimension = 0;
    points = 1;
    for (int i = 0; i < tableau.rows; ++i)
      if (const int count = copies[tableau.basic[i]]; count > 1) {
        sides.push_back({i, count});
        dimension += count - 1;
        points = std::min(points * count, 1e100);
      }
    for (const int variable : tableau.nonbasic) dimension += copies[variable];
  }

  double pointwise_cost() const { return points * (3 * dimension / 2 + 12); }
  // A guess of the cost that needs no plan, and is the same integer on every machine.
  double length() const { return std::min(pointwise_cost(), 2 * (kPlanning + points)); }
};

}  // namespace gehrhart::residues
