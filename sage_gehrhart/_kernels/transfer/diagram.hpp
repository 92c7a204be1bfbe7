// The states that occur in a slice, and which lead to which. It serves all primes and weights.
//
// In: a system, an arrangement of its variables and a slice. Out: a layer for each variable x.
// With F(s) the sum over x and the variables below it, for a state s,
//
//     F(s) = sum over low(s) <= x <= high(s) of the product over the children c of F_c(s_c(x)).
//
// A position is a tuple of such states s_c(x). A run is a sequence of positions for consecutive x,
// which states on one line share; each of them sums over a span of it.
#pragma once

#include "../exact/stop.hpp"
#include "states.hpp"

namespace gehrhart::transfer {

struct Run {
  uint32_t positions, spans;
};

struct Span {
  uint32_t state, first, count;
};

struct Layer {
  // They are numbered from 1; state 0 has the sum 0.
  size_t states = 0;
  std::vector<Run> runs;
  std::vector<Span> spans;
  // If the weight has the variable: its first value in each span, and its range in all.
  std::vector<int64_t> starts;
  Range values{0, -1};
  // For each child, its state at each position.
  std::vector<std::vector<uint32_t>> targets;
};

// The size of a layer, counted or else estimated. Edges are the positions of all spans.
struct Counts {
  double states = 0, positions = 0, edges = 0, longest_run = 0;
};

class Diagram {
 public:
  Diagram(const System& system, const Arrangement& arrangement, const Slice& slice);

  // Builds layers until the work would pass the limit, and says whether all are done.
  // Throws std::bad_alloc rather than take more than `memory` bytes.
  bool advance(double limit, double memory, Stop& stop);

  // Work is counted in units of about a nanosecond.
  double work() const { return work_; }
  // The work, and the memory, that is known to be taken once the next layer is built as well.
  double next_work() const;
  double next_bytes() const;
  // What the layout took, which does not grow with the degree.
  double overhead() const { return overhead_; }
  // The work of all layers, with an estimate for those that are not built.
  double projected_work() const;
  std::vector<Counts> counts() const;
  double bytes() const { return bytes_; }
  bool has_symmetry() const;

  bool done() const { return waiting_.empty(); }
  const Slice& slice() const { return slice_; }
  // None if the slice is plainly empty.
  const std::vector<Node>& nodes() const { return nodes_; }
  const Layer& layer(int variable) const { return layers_[variable]; }
  // Parents come before their children, and each subtree is in one piece.
  const std::vector<int>& built() const { return built_; }

 private:
  double work_of(const Node& node, const Counts& counts) const;
  bool build(const Node& node, double limit, double memory, Stop& stop);

  Slice slice_;
  std::vector<int> colours_;
  std::vector<Node> nodes_;
  std::vector<Layer> layers_;
  std::vector<StateSet> states_;
  std::vector<Counts> counts_;
  std::vector<int> waiting_, built_;
  double work_ = 0, overhead_ = 0, bytes_ = 0;
};

}  // namespace gehrhart::transfer
