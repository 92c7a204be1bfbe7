// The Stanley decomposition of a triangulated cone, factored as a tree.
//
// In: generators, simplices, strict forms and an order vector. Out: disjoint half-open cones that
// cover the lattice points, as the leaves of a tree with a generator at each node but the root.
// With x^v standing for a point, the sum over the points below a node with generator v is
//     S(node) = (its own leaves' offsets + the sum of S(child)) / (1 - x^v).
#pragma once

#include <vector>

#include "../exact/basis.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

// Summing along a generator is one operator for all cones that have it. So each node pulls out
// the generator that most of its cones share, and the cones are the leaves.
struct Tree {
  // A generator that no offset involves is summed from 0 or from 1 on, at its node. So a
  // unimodular leaf is just the origin, and little is left to do near the leaves.
  enum Start { kFromZero, kFromOne, kFromOffset, kStarts };

  // A half-open simplicial cone, which need not have full dimension.
  struct Leaf {
    std::vector<int> generators;
    // Whether a generator's coefficient has to be positive.
    std::vector<char> open;
    Group offsets;
    Int determinant;

    Start start(int i) const {
      return offsets.moves(i) ? kFromOffset : Start(!open.empty() && open[i]);
    }
  };
  struct Node {
    int generator;
    Start start;
    // Leaves begin, ..., inner - 1 end here; those up to end - 1 belong to the children.
    int begin, inner, end;
    std::vector<int> children;
  };
  static constexpr int kRoot = -1;

  // Facets that `order` sees are left out, and so are the zeros of the `strict` forms.
  // An empty `order` asks for closed cones without offsets, as integrals need them.
  Tree(Matrix generators, const std::vector<std::vector<int>>& simplices, const Matrix& strict,
       const Vector& order, Stop& stop);

  // The leaves, in the order of the simplices.
  static std::vector<Leaf> cones(const Matrix& generators,
                                 const std::vector<std::vector<int>>& simplices,
                                 const Matrix& strict, const Vector& order, Stop& stop);

  Matrix generators;
  std::vector<Leaf> leaves;
  std::vector<Node> nodes;
  // For each leaf, the number of nodes whose first leaf it is.
  std::vector<int> new_nodes;
};

}  // namespace gehrhart
