// Products of simplices, in any coordinates: how to know one, and the mean of a weight on it.
#pragma once

#include <optional>

#include "../exact/exponents.hpp"
#include "../exact/integer.hpp"
#include "../exact/stop.hpp"
#include "../modular/lanes.hpp"

namespace gehrhart {

// In: the grading and the facets of a polytope. Out: a basis of the grading and some facets, and
// the other facets in that basis. The polytope is a product if no two of them use the same facet.
struct Circuits {
  Int determinant;
  // The determinant times the dual basis. The first vector is dual to the grading.
  Matrix columns;
  // For each other facet, a positive multiple of its coefficients.
  Matrix coefficients;
};

std::optional<Circuits> disjoint_circuits(const Vector& grading, const Matrix& facets, Stop& stop);

// A vertex and the edges there, one list for each factor, by the values of the weight's forms.
struct Simplotope {
  Vector vertex;
  std::vector<Matrix> factors;
};

// Writes the mean of each homogeneous part of the first weight, by degree.
void simplotope_means(const LaneGroup& group, const Simplotope& simplotope, const Exponents& set,
                      Table result, Stop& stop);

}  // namespace gehrhart
