// The exact sum of a weight over runs of lattice points.
//
// In: products of powers of polynomials in affine forms of y. Out: each product's sum. On a run of
// length n it is the sum over j of binomial(n, j + 1) times the j-th difference at its start, so
// that a long run costs no more than degree + 1 values.
#pragma once

#include "../exact/exponents.hpp"

namespace gehrhart {

class RunSums {
 public:
  RunSums(Matrix forms, const std::vector<Product>& products, int degree, Stop& stop);

  void add(const Vector& y, const Int& length);
  const Vector& sums() const { return sums_; }

 private:
  struct Term {
    Int coefficient;
    // Indices of forms, each as often as its exponent says.
    std::vector<int> forms;
  };
  struct Factor {
    std::vector<Term> terms;
    int power;
  };

  Int evaluate(const std::vector<Factor>& product) const;

  Matrix forms_;
  std::vector<std::vector<Factor>> products_;
  int degree_;
  Stop& stop_;
  Vector sums_, values_;
  Matrix tables_;
};

}  // namespace gehrhart
