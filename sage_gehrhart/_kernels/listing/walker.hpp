// The search tree of a body's lattice points: a node of depth j fixes y_0, ..., y_(j - 1).
//
// The range of the next coordinate comes from the projections where there are some, and from two
// linear programs before that. The points are met in runs, in which only the last one varies.
#pragma once

#include <functional>

#include "projections.hpp"

namespace gehrhart {

class Walker {
 public:
  // Gets the first point of a run, and its length.
  using Visit = std::function<void(const Vector& y, const Int& length)>;

  // The body has a positive dimension, and a program.
  Walker(const Body& body, const Projections& projections, Stop& stop);

  // Visits the runs below the node with these first coordinates.
  void walk(const Vector& prefix, const Visit& visit);
  // The nodes of the least depth that has `wanted` of them, or whose children are far more.
  Matrix prefixes(size_t wanted);

  struct Size {
    // The work is in the units of LinearProgram::work().
    double work, runs, points;
  };
  // Follows at most `population` random nodes on each level (Chen's stratified sampling).
  // Throws TooMuchWork beyond `limit`.
  Size estimate(size_t population, int64_t limit);

 private:
  struct Node {
    Vector prefix;
    std::optional<LinearProgram> program;
  };

  Node child(const Node& node, const Int& value);
  std::pair<Int, Int> range(Node& node);
  void set(int level, int64_t value);
  std::pair<int64_t, int64_t> range_by_rows(int level);
  std::pair<Int, Int> exactly(Int low, Int high) const;
  void descend(Node& node, const Visit& visit);
  void descend_by_rows(int level, const Visit& visit);

  const Body& body_;
  const Projections& projections_;
  Stop& stop_;
  int last_;
  Vector y_;
  std::vector<int64_t> words_;
  // For each level, the rows' sums up to each coordinate, of which those from stale_ on are old.
  std::vector<std::vector<int64_t>> sums_;
  std::vector<int> stale_;
  int64_t work_ = 0;
};

}  // namespace gehrhart
