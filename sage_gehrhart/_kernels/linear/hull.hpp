// The double description method, for cones so small that a call to Normaliz would be the dear part.
//
// In: rows a that stand for a.x >= 0. Out: the primitive extreme rays and the rows that are facets.
// Given generators instead, the same steps yield the facets and the extreme rays.
#pragma once

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

class Hull {
 public:
  enum State { kUnfinished, kDone, kDegenerate };

  // The rows are distinct and primitive.
  explicit Hull(Matrix rows) : rows_(std::move(rows)) {}
  // Goes on until its work in all exceeds `limit`, in units of about a nanosecond. A degenerate
  // cone has a line or no interior.
  State advance(int64_t limit, Stop& stop);

  Matrix rays;
  std::vector<int> facets;

 private:
  bool start(Stop& stop);
  bool cut(int row, int64_t limit, Stop& stop);
  bool find_facets(Stop& stop);

  Matrix rows_;
  State state_ = kUnfinished;
  // The rows to come, the next one last.
  std::vector<int> later_;
  // For each ray, the set of the rows so far that vanish on it.
  std::vector<uint64_t> zeros_;
  size_t words_ = 0;
  int64_t work_ = 0, refused_ = -1;
};

}  // namespace gehrhart
