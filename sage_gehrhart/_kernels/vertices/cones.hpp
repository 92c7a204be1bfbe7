// The vertex cones of Brion's theorem, as exact data for the modular kernels.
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
  // The factor binomial(s - shift + copies - 1, copies - 1) of the weight, for the value s of a
  // row. It counts the ways to write s as a sum, so it turns a simple pole into a multiple one.
  struct Multiple {
    int row, copies, shift;
  };
  // Where the quasipolynomial of a ray's cones goes. Write k = rho + P k' for a divisor P of the
  // ray's degree. A slot holds a polynomial in k for each residue rho and each of the degree / P
  // characters of k'.
  struct Target {
    int64_t first_slot, residues, characters;
  };

  Matrix rays;
  // Each row is constant on its facet, and P times that constant is an integer. The last one is
  // the grading.
  Matrix rows;
  std::vector<char> strict;
  // For each simplex, its ray and then rank - 1 rows.
  std::vector<int32_t> simplices;
  std::vector<Multiple> multiples;
  // The rest of the weight is a polynomial in these forms.
  Matrix forms;
  std::shared_ptr<const Exponents> exponents;

  // Without targets, the fan is for an integral.
  std::vector<Target> targets;
  int64_t roots_order = 1;
  // If set, P is the degree, and the one slot is for the residue of this number.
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
    int position, copies, shift;
    // For the first residue, the form exceeds k times its value at the vertex by at least
    // shift + gap / degree, and that bound is the integer shift + carry, modulo the root's order.
    // With each step of k the gap falls by `step`; below `least` it wraps, and the carry grows.
    Int gap, step;
    int least;
    int64_t carry;
  };

  const Basis* basis;
  int sign, degree_position;
  // Which of its linear forms this unit sums.
  Part part;
  const Vector* ray;
  Int degree;
  const Fan::Target* target;
  std::vector<Edge> edges;
  // The multiples whose rows are no facets of this cone.
  std::vector<int> loose;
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
