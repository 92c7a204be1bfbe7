// The vertices and chambers of a parametric polytope (Clauss and Loechner).
//
// In: rows (a, b, c) for a.y + b.q + c >= 0, whose solutions (y, q) have full dimension and are
// bounded for each q. Out: the chambers, closed polyhedra of parameters q on which the same bases
// give the vertices. Row i is relaxed by epsilon^i, so the polytope is simple inside a chamber and
// the bases' cones triangulate its normal fan. The vertices of a chamber are found by pivoting, and
// the chambers by crossing walls, so no basis is sought that is never a vertex.
#pragma once

#include <functional>
#include <vector>

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"

namespace gehrhart::parametric {

// Is told the bytes in use whenever they have doubled, and throws if as many again will not fit.
using Require = std::function<void(double)>;

struct Polytope {
  // The lengths of y and of q.
  int dimension, parameters;
  Matrix rows;
};

struct Chamber {
  static constexpr int kOutside = -1;
  // Indices of the complex's walls, the chamber beyond each, and indices of its bases.
  std::vector<int> walls, neighbours, vertices;
};

struct Complex {
  // Primitive rows (b, c) for b.q + c >= 0.
  Matrix walls;
  // For each vertex, the rows that meet in it.
  std::vector<std::vector<int>> bases;
  std::vector<Chamber> chambers;
};

// `inside` is (q, 1) times a positive number, for a solution at which all rows are positive.
Complex find_chambers(const Polytope& polytope, const Vector& inside, const Require& require,
                      Stop& stop);

}  // namespace gehrhart::parametric
