// The placing triangulation of a cone, of which only the boundary is kept.
//
// In: vectors of positive degree that span the space. Out: the sum over the simplices of
// det / (the product of the degrees). A new vector p is joined to each facet that it sees, and the
// facet's form gives the determinant. Where such a facet F meets a facet G that p does not see,
// the new facet has the form (G(p) F - F(p) G) / F(the other vertex of G).
#pragma once

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

class Placing {
 public:
  // `denominator` is a multiple of every product of degrees.
  Placing(Matrix vectors, const Vector& grading, Int denominator, Stop& stop);

  // Places vectors until all are placed, which it returns, or until the steps in all exceed these.
  // After an exception it must not be used again.
  bool advance(double steps, Stop& stop);
  // The sum, times the denominator.
  const Int& numerator() const { return numerator_; }
  int64_t simplices() const { return simplices_; }

 private:
  struct Facet {
    // Neighbour i shares all vertices but number i.
    std::vector<int> vertices, neighbours;
    // Empty if this place is free.
    Vector form;
    // The form's value on the vector that is being placed.
    Int value;
  };

  void add_simplex(const std::vector<int>& base, int apex, const Int& determinant);
  int add_facet(int seen, size_t position, int apex);
  int turn(int seen, int dropped, int kept) const;
  void place(int apex, Stop& stop);

  Matrix vectors_;
  Vector degrees_;
  Int denominator_, numerator_;
  std::vector<Facet> facets_;
  std::vector<int> free_, waiting_;
  int64_t simplices_ = 0;
  double steps_ = 0;
};

}  // namespace gehrhart
