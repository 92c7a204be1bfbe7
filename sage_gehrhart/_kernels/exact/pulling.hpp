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
  uint64_t* append() {
    bits_.resize(bits_.size() + words_);
    return &bits_[bits_.size() - words_];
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
  Incidences(const Matrix& rays, const Matrix& rows, size_t strict, Stop& stop);

  // Triangulates the normal cone of each ray. For each simplex, the result holds the ray and then
  // rank - 1 rows.
  std::vector<int32_t> normal_fan(Stop& stop) const;
  // Random descents (Knuth's estimator): the mean weight estimates the number of simplices.
  std::vector<Sample> sample_cone(int count, Stop& stop) const;
  std::vector<Sample> sample_normal_fan(int count, Stop& stop) const;

 private:
  int rank_;
  // Element i of the sets of rows is row order_[i].
  std::vector<int> order_;
  Sets rows_of_rays_, rays_of_rows_;
};

}  // namespace gehrhart
