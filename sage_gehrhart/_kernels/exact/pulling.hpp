// Pulling triangulations, which need nothing but the incidences of rays and rows.
#pragma once

#include <cstdint>
#include <vector>

#include "integer.hpp"
#include "stop.hpp"

namespace gehrhart {

// A list of subsets of 0, ..., n - 1.
class Sets {
 public:
  explicit Sets(size_t elements) : words_(elements / 64 + 1) {}
  size_t words() const { return words_; }
  size_t size() const { return bits_.size() / words_; }
  const uint64_t* operator[](size_t i) const { return &bits_[i * words_]; }
  uint64_t* operator[](size_t i) { return &bits_[i * words_]; }
  // Adds empty sets, and returns the first.
  uint64_t* append(size_t count = 1) {
    bits_.resize(bits_.size() + count * words_);
    return bits_.data() + bits_.size() - count * words_;
  }
  void clear() { bits_.clear(); }

 private:
  size_t words_;
  std::vector<uint64_t> bits_;
};

// A pointed cone of full dimension, with its extreme rays and valid rows that include its facets.
class Incidences {
 public:
  struct Sample {
    // The reciprocal of the chance of drawing this simplex.
    double weight;
    std::vector<int> simplex;
  };

  // The first `strict` rows are pulled first, which moves them inwards. The others follow by their
  // numbers of rays, the order that gave the fewest simplices.
  Incidences(const Matrix& rays, const Matrix& rows, size_t strict, Stop& stop)
      : Incidences(rays, zeros(rays, rows, stop), strict) {}
  // For each row, the rays on which it vanishes.
  using Zeros = std::vector<std::vector<int>>;
  Incidences(const Matrix& rays, const Zeros& zeros, size_t strict);

  // Triangulates the cone itself. The result holds `rank` rays for each simplex.
  std::vector<int32_t> triangulation(Stop& stop) const;

  // The cone at a ray is its normal cone, spanned by rows, or its tangent cone, spanned by the
  // edges to other rays.
  enum class Side { kNormal, kTangent };

  size_t rays() const { return rows_of_rays_.size(); }
  // Triangulates the cones at these rays. For each simplex, the result holds the ray and then
  // rank - 1 rows or other rays.
  std::vector<int32_t> fan(Side side, const std::vector<int>& rays, Stop& stop) const;
  // Random descents (Knuth's estimator): the mean weight estimates the number of simplices,
  // of the whole cone,
  std::vector<Sample> sample_cone(int count, Stop& stop) const;
  // or of the cone at a ray, with one descent for each entry of `rays`.
  std::vector<Sample> sample_fan(Side side, const std::vector<int>& rays, Stop& stop) const;

 private:
  class VertexCone;

  static Zeros zeros(const Matrix& rays, const Matrix& rows, Stop& stop);
  Sets whole() const;

  int rank_;
  // Element i of the sets of rows is row order_[i].
  std::vector<int> order_;
  Sets rows_of_rays_, rays_of_rows_;
};

}  // namespace gehrhart
