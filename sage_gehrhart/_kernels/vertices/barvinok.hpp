// Barvinok's signed decomposition of a simplicial cone, normal or tangent.
//
// In: a cone with generators g_j. Out: signed cones of small determinant. For a short lattice
// vector w = the sum of a_j g_j with some a_j > 0, the cone is the sum of sign(a_j) times the cones
// with w in place of g_j, up to cones of lower dimension. Their determinants are |a_j| times its
// own.
#pragma once

#include <deque>
#include <functional>

#include "../exact/basis.hpp"
#include "../exact/stop.hpp"
#include "../modular/share.hpp"

namespace gehrhart {

// The rows of a basis are the generators and, at `degree_row`, a vector that is never exchanged.
// A normal cone has facet forms and the grading there; the cones of lower dimension are then dual
// to cones with lines, which contribute nothing. A tangent cone has edges and a point of degree 1.
class Barvinok {
 public:
  using Visit = std::function<void(const Basis& basis, const Matrix& rows, int sign, Part part)>;

  // A normal cone is kept if its characters have orders dividing `roots_order` and are few.
  Barvinok(int64_t roots_order, int degree_row, Visit visit, Stop& stop)
      : roots_order_(roots_order), degree_row_(degree_row), visit_(std::move(visit)), stop_(stop) {}

  // Visits this part of the cones, each with the part of it that is left to do. The values
  // of the forms on the ray are multiples of `divisor`, and so are those of the new ones.
  void decompose(const Basis& basis, const Matrix& forms, const Vector& ray, int64_t divisor,
                 Part part) const;
  // The same for a tangent cone, with new edges from a lattice and determinants below `limit`.
  void decompose_tangent(const Basis& basis, const Matrix& edges, const Matrix& lattice,
                         int64_t limit, Part part) const;

  // Whether decompose() would visit just this cone, without looking for a short form.
  static bool keeps(const Basis& basis, int64_t roots_order);
  // The determinant up to which summing characters beats a further decomposition.
  static int64_t threshold(int rank) { return 24 + int64_t{rank} * rank * rank / 2; }

 private:
  struct Limits;

  // The memory of one depth of the recursion.
  struct Level {
    // A reduced basis of the lattice, and the determinant times its coefficients in the rows.
    Matrix lattice, coefficients;
    Vector shortest, shortest_coefficients;
    Basis child{0};
    Matrix child_rows;
  };

  bool find_short_vector(const Basis& basis, const Matrix& rows, bool pairs, Level& level) const;
  void split(const Limits& limits, const Basis& basis, const Matrix& rows, const Matrix& lattice,
             int sign, Part part, size_t depth) const;

  int64_t roots_order_;
  int degree_row_;
  Visit visit_;
  Stop& stop_;
  mutable std::deque<Level> levels_;
  mutable std::vector<double> centred_;
};

}  // namespace gehrhart
