// A multiple of the denominators of the integrals, from the feasible bases.
//
// Let V(S) be d! times the volume of the d-dimensional face on which only the copies in S vary. If
// the right-hand side b is the sum of c_j a_j over S, then V(S) is the sum of c_j V(S - j):
// pyramids with signs. The c_j can be taken with the denominator g(S), the order of b modulo the
// lattice of S. The recursion ends at feasible bases B with V(B) = 1 / det B, and g(S) divides g(B
// + j) for each j in S. So the least common multiple over B of
//     det B * product of g(B + j) over the copies j outside B
// will do. That is far less than the degrees of the vertices suggest.
#pragma once

#include <map>
#include <unordered_map>

#include "tableau.hpp"

namespace gehrhart::residues {

class Denominators {
 public:
  explicit Denominators(const std::vector<Copies>& monomials);
  void add(const Tableau& tableau);
  // The multiple is the least common one of these powers, whose bases need not be primes.
  const std::map<int64_t, int64_t>& powers() const { return powers_; }

 private:
  struct Divisor {
    int64_t base;
    // The exponent in the determinant; 0 for the part that was too large to factor.
    int exponent;
    int64_t* record;
  };
  const std::vector<Divisor>& divisors(int64_t determinant);
  void add_prime(const Tableau& tableau, const Divisor& prime);

  // The copies that all monomials have, and the most that any has in all.
  Copies common_;
  int64_t copies_ = 0;
  std::map<int64_t, int64_t> powers_;
  std::unordered_map<int64_t, std::vector<Divisor>> factored_;
};

}  // namespace gehrhart::residues
