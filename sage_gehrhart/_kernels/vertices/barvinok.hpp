// Barvinok's signed decomposition of a simplicial normal cone.
#pragma once

#include <functional>

#include "../exact/basis.hpp"
#include "../modular/share.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

// The rows of a basis are a cone's facet forms and, at `degree_row`, the grading. Exchanging each
// facet form in turn for a short lattice form gives cones of smaller determinant whose signed sum
// is the cone, up to cones with lines, which contribute nothing.
class Barvinok {
 public:
  using Visit = std::function<void(const Basis& basis, const Matrix& forms, int sign, Part part)>;

  // A cone is kept if its characters have orders dividing `roots_order` and are not too many.
  Barvinok(int64_t roots_order, int degree_row, Visit visit, Stop& stop)
      : roots_order_(roots_order), degree_row_(degree_row), visit_(std::move(visit)), stop_(stop) {}

  // Visits this part of the cones, each with the part of it that is left to do. The values
  // of the forms on the ray are multiples of `divisor`, and so are those of the new ones.
  void decompose(const Basis& basis, const Matrix& forms, const Vector& ray, int64_t divisor,
                 Part part) const;

  // Whether decompose() would visit just this cone, without looking for a short form.
  static bool keeps(const Basis& basis, int64_t roots_order);
  // The determinant up to which summing characters beats a further decomposition.
  static int64_t threshold(int rank) { return 24 + int64_t{rank} * rank * rank / 2; }

 private:
  void split(const Basis& basis, const Matrix& forms, Matrix lattice, int sign, Part part) const;

  int64_t roots_order_;
  int degree_row_;
  Visit visit_;
  Stop& stop_;
};

}  // namespace gehrhart
