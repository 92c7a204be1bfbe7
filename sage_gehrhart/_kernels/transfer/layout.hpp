// What a state consists of at each variable, and how it passes to the next ones.
//
// In: constraints on a box, and a tree of the variables in which each constraint lies on one path
// from the root. Out: a node for each variable. The sum over a node's subtree depends on the
// variables above it only through its state: the right-hand sides of the rows that they have
// entered. A slot holds one of these, for all rows that have the same form left.
#pragma once

#include "system.hpp"

namespace gehrhart::transfer {

// The parent of each variable but the root, 0, and whether to take a loose box.
struct Arrangement {
  std::vector<int> parents;
  bool loose;
};

// Puts numbers from known ranges side by side in words.
class Packing {
 public:
  void add(Range range);
  size_t words() const { return words_; }
  // Of the last word.
  int bits() const { return bits_; }

  void pack(const int64_t* values, uint64_t* key) const {
    uint64_t word = 0;
    for (const Field& field : fields_) {
      if (field.starts_word) *key++ = std::exchange(word, 0);
      word |= static_cast<uint64_t>(*values++ - field.low) << field.shift;
    }
    *key = word;
  }
  void unpack(const uint64_t* key, int64_t* values) const {
    for (const Field& field : fields_) {
      key += field.starts_word;
      *values++ = field.low + static_cast<int64_t>(*key >> field.shift & field.mask);
    }
  }

 private:
  struct Field {
    int64_t low;
    uint64_t mask;
    int shift;
    bool starts_word;
  };
  std::vector<Field> fields_;
  size_t words_ = 1;
  int bits_ = 0;
};

struct Slot {
  // The values of its form on the box. A right-hand side above them is cut down.
  Range range;
  bool equation;
  // For an equation whose form leaves gaps in a short range: which values it takes, from the least.
  std::vector<char> attained = {};
};

// Input `source` less its term in the variable, over `divisor`, bounds a slot of a child.
struct Move {
  int source, slot;
  int64_t coefficient, divisor;
  // Whether it is the first for that slot.
  bool first;
};

// Input `source` bounds the variable, since the rest of its form lies in `rest`.
struct Limit {
  int source;
  int64_t coefficient;
  Range rest;
  bool equation;
};

// The gauge is a slot with positive coefficients. If it is u above its least value, the form of
// `slot` lies between base + u * low / low_divisor and base + u * high / high_divisor.
struct Gauged {
  int slot;
  int64_t base, low, low_divisor, high, high_divisor;
};

struct Node {
  int variable;
  Range box;
  std::vector<int> children;

  // How the parent's inputs become a state of this node.
  std::vector<Move> moves;
  std::vector<Slot> slots;
  int gauge = -1;
  std::vector<Gauged> gauged;
  // Pairs of slots with opposite forms.
  std::vector<std::pair<int, int>> opposites;
  // Sets of slots that a symmetry of the remaining problem permutes freely.
  std::vector<std::vector<int>> orbits;
  Packing packing;
  // A rough upper bound on the number of states.
  double capacity = 1;

  // The inputs are the slots and then the right-hand sides of the rows that start here.
  std::vector<int64_t> constants;
  std::vector<Limit> limits;

  // As the variable runs, the inputs that go on to a child move along a line. States on one line
  // share their targets. These are the slots among those inputs, and their coefficients.
  bool has_lines = false;
  std::vector<std::pair<int, int64_t>> line;
  // The entry of `line` that tells how far a state is along it; none if all start at one point.
  int pivot = -1;
  Packing line_packing;
  // The most values that the variable takes for one state.
  double choices = 1;
};

// Returns the nodes by their variables. The root has one slot, for the degrees of the slice.
std::vector<Node> lay_out(const BoxedSystem& system, const std::vector<int>& colours,
                          const std::vector<int>& parents, Range degrees);

}  // namespace gehrhart::transfer
