// The weighted sums over a diagram, modulo primes.
//
// In: a finished diagram, and for each variable the polynomials h_a whose sums over its subtree are
// needed, written as h_a = sum of c * p(x) * g_b, with p in the variable x alone and g_b in those
// below it. Out: the sums of the root's polynomials in each degree. At infinity, x stands for -x.
#pragma once

#include <tuple>

#include "../exact/integer.hpp"
#include "../modular/lanes.hpp"
#include "diagram.hpp"

namespace gehrhart::transfer {

// A product of powers of polynomials in one variable x. A term (i, j, c) stands for c x^i k^j,
// where k is the degree; unless j is 0, the slice must have only one.
using Univariate = std::vector<std::pair<std::vector<std::tuple<int, int, Int>>, int>>;

// Polynomial `out` has the term coefficient * (left polynomial) * (right polynomial).
struct Term {
  int out, left, right;
  Int coefficient;
};

// Its terms are ordered by `out` and then by `right`.
struct Pairing {
  int outs;
  std::vector<Term> terms;
};

struct Stage {
  // Pairs `polynomials` with the polynomials of all children together.
  Pairing own;
  std::vector<Univariate> polynomials;
  // Entry i pairs the polynomials of child i with those of all later children together.
  std::vector<Pairing> products;
};

// The table gets a column for each degree and, within it, for each polynomial of the root.
// Throws std::bad_alloc rather than take more than `memory` bytes, those of the diagram included.
void sum_over(const Diagram& diagram, const std::vector<Stage>& stages, const LaneGroup& group,
              double memory, Table result, Stop& stop);

}  // namespace gehrhart::transfer
