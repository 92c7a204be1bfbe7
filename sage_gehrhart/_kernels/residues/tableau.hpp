// A polytope in standard form, seen from one of its bases.
//
// Row i reads  determinant * x[basic[i]] + sum over k of at(i, k) * x[nonbasic[k]] = at(i, value).
// All entries are minors of an integer matrix, and are held in doubles, exactly.
#pragma once

#include <cstdint>
#include <vector>

namespace gehrhart::residues {

struct Tableau {
  // The variables of the first `bounded` rows are nonnegative. The others are free and stay basic.
  int rows, bounded, columns;
  std::vector<int> basic, nonbasic;
  double determinant;
  std::vector<double> entries;

  // After the columns and some zeros come the right-hand side and its perturbation.
  int value() const { return (columns + 7) / 8 * 8; }
  int perturbation() const { return value() + 1; }
  int stride() const { return value() + 8; }
  // After the rows come the reduced costs of a generic form, as low + kHighCost * high.
  static constexpr double kHighCost = 0x1p26;
  int low_cost() const { return rows; }
  int high_cost() const { return rows + 1; }

  double* row(int i) { return &entries[i * stride()]; }
  const double* row(int i) const { return &entries[i * stride()]; }
  double at(int i, int k) const { return row(i)[k]; }
};

// A monomial, as the number of copies of each variable: one more than its exponent.
using Copies = std::vector<int>;

// The integrals of some monomials over one polytope.
struct Integrals {
  // A feasible basis, at which all low costs are positive.
  Tableau root;
  std::vector<Copies> monomials;
};

}  // namespace gehrhart::residues
