// In: a triangulated normal fan. Out: signed simplicial cones, as exact data for the modular loops.
// By Brion's theorem, a sum over the polytope is the sum of those over its vertex cones.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "../exact/basis.hpp"
#include "../exact/exponents.hpp"
#include "../modular/share.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

struct Fan {
  // The factor binomial(s - shift + multiplicity - 1, multiplicity - 1) of the weight, for the
  // value s of a row. It counts the ways to write s as a sum, so it turns a simple pole into a
  // multiple one.
  struct Binomial {
    int row, multiplicity, shift;
  };
  // Where the quasipolynomial of a ray's cones goes. Write k = rho + P k' for a divisor P of the
  // ray's degree. There is a wave, a polynomial in k, for each residue rho and each of the
  // degree / P characters of k'.
  struct Period {
    int64_t first_wave, residues, characters;
  };

  Matrix rays;
  // Each row is constant on its facet, and P times that constant is an integer. The last one is
  // the grading.
  Matrix rows;
  std::vector<char> strict;
  // For each simplex, its ray and then rank - 1 rows.
  std::vector<int32_t> simplices;
  std::vector<Binomial> binomials;
  // The rest of the weight is a polynomial in these forms.
  Matrix forms;
  std::shared_ptr<const Exponents> exponents;

  // Without periods, the fan is for an integral.
  std::vector<Period> periods;
  int64_t roots_order = 1;
  // If set, P is the degree, and the one wave is for the residue of this number.
  std::optional<Int> only_degree;

  int rank() const { return static_cast<int>(rows.back().size()); }
  int ray(size_t simplex) const { return simplices[simplex * rank()]; }
  // The number of edges of a cone, with multiplicity.
  int pole_order() const;
  // The number of powers of k.
  int terms() const { return pole_order() + exponents->degree() + 1; }
  // Makes the basis that of a simplex, and returns the position of the grading.
  int enter(size_t simplex, Basis& basis) const;
};

// The lattice points whose facet forms are at least their shifts, counted `sign` times.
struct Cone {
  struct Edge {
    int position, multiplicity, shift;
    // For the first residue, the form exceeds k times its value at the vertex by at least
    // shift + gap / degree, and that bound is the integer shift + carry, modulo the root's order.
    // With each step of k the gap falls by `remainder`; below `least` it wraps, and the carry
    // grows.
    Int gap, remainder;
    int least;
    int64_t carry;
  };

  const Basis* basis;
  int sign, degree_position;
  // Which of its linear forms this unit sums.
  Part part;
  const Vector* ray;
  Int degree;
  const Fan::Period* period;
  std::vector<Edge> edges;
  // The binomials whose rows are no facets of this cone.
  std::vector<int> inactive;
  // One of each conjugate pair: its values on the edges and on k as powers of a root of unity,
  // and then the character of k' that it belongs to.
  std::vector<int32_t> characters;
  int64_t first_residue;
  int64_t root_order;
};

// Visits the cones that make up a share of the simplices.
void for_each_cone(const Fan& fan, const Share& share, Stop& stop,
                   const std::function<void(const Cone&)>& visit);

}  // namespace gehrhart
