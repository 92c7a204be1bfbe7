// Half-open triangulations of tangent cones, after Köppe and Verdoolaege.
//
// In: a vertex and its edges in one simplex. Out: signed half-open cones on those edges.
// For a generic vector y, the half-open cone holds the points x for which x + epsilon y lies in the
// closed one. So an identity of cones that holds up to lower dimensions, such as a triangulation or
// Barvinok's decomposition, holds exactly for their half-open cones with one y.
#pragma once

#include "../exact/basis.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

// Sets of edges are the bits of a word.
constexpr int kMostTangentRank = 32;
// The coordinates of points take 15 bits.
constexpr int kMostTangentLimit = 1 << 15;

// What the tangent cones of a polytope share.
struct Tangents {
  // `order_vector` lies on no facet, and beyond none but strict ones. The grading is primitive.
  Tangents(Matrix rays, Vector grading, const Matrix& strict, Vector order_vector, Stop& stop);

  Matrix rays;
  Vector grading, order_vector;
  // The strict rows whose faces are not removed by the order vector.
  Matrix excluded;
  // A basis of the lattice points of degree 0, and a point of degree 1.
  Matrix lattice;
  Vector point;
};

// Whether the facet with this inner form is open for y, which unit vectors make generic.
bool is_open(const Vector& form, const Vector& y);

class TangentSimplex {
 public:
  // The cone without the facets opposite to the edges in `open`, counted so many times.
  struct Piece {
    uint32_t open;
    int64_t times;
  };

  // `names` are those of a ray and of rank - 1 neighbours.
  TangentSimplex(const Tangents& all, const int32_t* names);

  // They add up to this simplex's points of the tangent cone, without those on excluded faces.
  std::vector<Piece> pieces(Stop& stop) const;
  // A bound on their number.
  double most_pieces() const;
  // A vector y for which the half-open cone is this piece.
  Vector inward(const Piece& piece) const;

  // The primitive edges, and a point of degree 1.
  Matrix rows;
  Basis basis;
  int degree_position;

 private:
  uint32_t open_ = 0;
  // For each excluded face that still has points, the edges that leave it.
  std::vector<uint32_t> faces_;
};

}  // namespace gehrhart
