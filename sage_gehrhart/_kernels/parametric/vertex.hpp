// The cone of a parametric vertex, as a signed sum of unimodular cones, and its periods.
#pragma once

#include <optional>

#include "../exact/basis.hpp"
#include "chambers.hpp"

namespace gehrhart::parametric {

// The points whose coordinate j in the basis `edges` is at least heights[j].(q, 1) / period.
struct Cone {
  int sign;
  Matrix edges, heights;
};

// For sums, the edges are bases of the lattice, and the constants of the heights are rounded up.
// For an integral there is one cone, whose true edges are `edges` over `period`, its determinant.
struct Vertex {
  Int period;
  std::vector<Cone> cones;
};

// The periodic functions of form.q modulo `modulus` that have no shorter period and mean 0, or the
// constants for the modulus 1. They belong to the generators of one cyclic group of characters.
struct Wave {
  int64_t modulus;
  std::vector<int64_t> form;
};

// The parameters modulo those that move the vertex by a lattice vector.
struct Classes {
  // A q of each class.
  std::vector<std::vector<int64_t>> members;
  // A function of the class is, in one way, a sum of these waves, which are sorted.
  std::vector<Wave> waves;
};

// Builds the vertices of a polytope one after another, so that they share pivots.
class Vertices {
 public:
  // Products of residues then fit a word.
  static constexpr int64_t kMostClasses = 1 << 24;

  Vertices(const Polytope& polytope, bool integral, Stop& stop);
  Vertex at(const std::vector<int>& rows, const Require& require = {});
  // Nothing if there are more than `most`. An integral has one class.
  std::optional<Classes> classes(const Vertex& vertex, int64_t most = kMostClasses) const;

 private:
  const Polytope& polytope_;
  bool integral_;
  Stop& stop_;
  // The rows' forms in y, with a last coordinate for Barvinok's grading, which comes last.
  Matrix forms_;
  Basis basis_;
};

}  // namespace gehrhart::parametric
