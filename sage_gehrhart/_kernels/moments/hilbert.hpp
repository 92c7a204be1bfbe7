// The series of weight 1 in exact integers, for work too short to be worth cutting into units.
//
// In: the half-open cones of a Stanley decomposition, and the generators' degrees. Out: the sum of
//     (sum over offsets o of t^deg o) / product over generators v of (1 - t^deg v)
// over a common denominator. Cones whose generators have the same degrees are added up first.
#pragma once

#include <map>
#include <optional>

#include "tree.hpp"

namespace gehrhart {

struct HilbertSeries {
  Vector numerator;
  // The denominator is the product of (1 - t^degree)^exponent.
  std::map<int, int> exponents;
};

// Tree::cones on several threads, none of which outlives the call.
std::vector<Tree::Leaf> cones_in_parallel(const Matrix& generators,
                                          const std::vector<std::vector<int>>& simplices,
                                          const Matrix& strict, const Vector& order, size_t threads,
                                          Stop& stop);

// Gives up if that takes more than `limit` steps, each a few offsets or coefficients.
std::optional<HilbertSeries> hilbert_series(const std::vector<Tree::Leaf>& cones,
                                            const std::vector<int>& degrees, int32_t limit,
                                            Stop& stop);

}  // namespace gehrhart
