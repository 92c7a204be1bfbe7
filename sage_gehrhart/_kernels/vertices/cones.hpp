// In: the triangulated cones at the vertices. Out: signed simplicial cones, as exact data for the
// modular loops. By Brion's theorem, a sum over the polytope is the sum of those over its vertex
// cones.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "../exact/basis.hpp"
#include "../exact/exponents.hpp"
#include "../modular/share.hpp"
#include "../exact/stop.hpp"
#include "tangents.hpp"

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
  // For each simplex, its ray and then rank - 1 rows, which span a part of its normal cone. From
  // number `normal_simplices` on, they are other rays, and the edges to them span a part of its
  // tangent cone, which is decomposed until the determinants are below `tangent_limit`.
  std::vector<int32_t> simplices;
  size_t normal_simplices = 0;
  std::shared_ptr<const Tangents> tangents;
  int64_t tangent_limit = 0;
  std::vector<Binomial> binomials;
  // The rest of the weight is a polynomial in these forms.
  Matrix forms;
  std::shared_ptr<const Exponents> exponents;

  // One for each ray; it has one character on the tangent side. Without them, the fan is for an
  // integral.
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
    // The edge is this vector over the cone's `denominator`. Its form is 0 on the other edges, and
    // on this one it is 1, or `root_order` for a tangent cone.
    const Vector* direction;
    int multiplicity, shift;
    // For the first residue, the form exceeds k times its value at the vertex by at least
    // shift + gap / degree, and that bound is the integer shift + carry, modulo the root's order.
    // With each step of k the gap falls by `remainder`; below `least` it wraps, and the carry
    // grows.
    Int gap, remainder;
    int least;
    // The form is `whole` times the grading plus a form with the value `remainder` on the ray.
    int64_t carry, whole;
  };

  // Whether it is summed by its points, and not by its characters.
  bool tangent;
  Int denominator;
  int64_t sign;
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
  // The exponent of the group of characters or of points.
  int64_t root_order;
  // The values of the forms on the lattice points of degree 0, modulo the root's order, are those
  // in `starts` plus fewer than `run` times `stride`.
  std::vector<int64_t> starts, stride;
  int64_t run;
};

// Visits the cones that make up a share of the simplices.
void for_each_cone(const Fan& fan, const Share& share, Stop& stop,
                   const std::function<void(const Cone&)>& visit);

// Follows one random path through the decomposition of a simplex. Returns the reciprocal of its
// chance, which estimates the number of cones, and the determinant at its end.
std::pair<double, double> descend(const Fan& fan, size_t simplex, Stop& stop);

}  // namespace gehrhart
