// The sum over a large box, as the contraction of a network of tables.
//
// Each factor takes few values, which fill a table: a leaf. Summing over one side replaces the
// tables that involve it by a new one, and before that, pairs of them are replaced by their product
// where it is much smaller than the sum. Tables stay small because sides that move all of their
// inputs in the same direction share an axis. The index of a table is always an affine function on
// the box.
//
// The plan is made once, and carried out for each vector of primes.
#pragma once

#include <cstddef>

#include "box.hpp"

namespace gehrhart::residues {

class Contraction {
 public:
  // Sums are formed for this many entries at a time.
  static constexpr size_t kBatch = 8;

  // The leaves are the columns of the tableau, then the cost of the vertex, then the binomials of
  // each side. The other tables come after their inputs, and the last has one entry: the result.
  struct Node {
    // Where its entries lie among all, and which of them belongs to the box's first point.
    size_t start, size, origin;
    std::vector<int> inputs;
    // The side that is summed over, or -1 for a plain product.
    int summed;
    // Entry j * run + i reads input c at offset c * offsets_per_input() + i plus the one at
    // c * offsets_per_input() + padded() + j.
    size_t run;
    std::vector<int> offsets;

    size_t padded() const { return (run + kBatch - 1) / kBatch * kBatch; }
    size_t offsets_per_input() const { return padded() + size / run; }
  };

  // Returns the cost of the box, which is that of its points one by one unless it is `worthwhile`.
  double plan(const Box& box, const Tableau& tableau, const Copies& copies);
  // Fills in `offsets` and `shifts`.
  void lay_out(const Box& box);

  // How the index of a table changes along a side.
  int64_t step(int node, int side) const { return steps_[node * sides_ + side]; }

  bool worthwhile;
  // Only the first `count` are in use; the others keep their memory for the next plan.
  std::vector<Node> nodes;
  int count, leaves;
  size_t entries;
  // Sides that are not summed by a table. Each choice on them is a piece of the work.
  std::vector<int> sliced;
  double pieces;
  // For each entry of a column or the vertex, what the point adds to its function.
  std::vector<double> shifts;

 private:
  using Sides = uint64_t;
  using Functions = std::vector<const int64_t*>;

  // Along its sides, the first function that moves at all does so in multiples of `unit`.
  struct Axis {
    Sides sides;
    int function;
    int64_t unit, length;
  };

  double find_axes(const Box& box, Sides sides);
  double size_for(const Box& box, const int* inputs, size_t number, Sides sides);
  int add_node(const Box& box);
  int combine(const Box& box, const std::vector<int>& inputs, int summed);
  void add_leaves(const Box& box, const Tableau& tableau, const Copies& copies);
  void slice(const Box& box);
  int cheapest_side(const Box& box, Sides left) const;
  void multiply_pairs(const Box& box, double terms);
  template <class Number>
  void enumerate(const Box& box, const int64_t* function, size_t first, size_t end, Number* values);

  size_t sides_;
  Sides inner_;
  double cost_;
  std::vector<int64_t> slopes_, steps_;
  // For each node, the sides along which it moves.
  std::vector<Sides> scopes_;
  // The tables that no other has read yet, and those of them that the next sum reads.
  std::vector<int> live_, chosen_;
  std::vector<double> pair_sizes_;
  // The input and the result of find_axes.
  Functions functions_;
  std::vector<Axis> axes_;
};

}  // namespace gehrhart::residues
