// A cone as sparse integer rows, and its slices as constraints on a box.
//
// In: rows a.x >= 0, > 0 or = 0, where variable 0 is the degree, and a range of degrees.
// Out: a box around the lattice points of those degrees, and the rows that it does not guarantee.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace gehrhart::transfer {

// Variables in increasing order, with their nonzero coefficients.
using Form = std::vector<std::pair<int, int64_t>>;

// An implied row follows from the others. It only serves to find the box.
enum class Relation { kClosed, kStrict, kEquation, kImplied };

struct Row {
  Form form;
  Relation relation;
};

struct System {
  std::vector<Row> rows;
  // One for each variable. Exchanging two of one colour keeps the weight; 0 does not occur in it.
  std::vector<int> colours;

  int variables() const { return static_cast<int>(colours.size()); }
};

// At infinity, closed rows are strict and strict ones closed. In the closure, none is strict.
enum class Side { kAtZero, kAtInfinity, kClosure };

struct Slice {
  int64_t first, last;
  Side side;
};

struct Range {
  int64_t low, high;

  bool operator==(const Range& other) const { return low == other.low && high == other.high; }
  double size() const { return high < low ? 0 : static_cast<double>(high - low) + 1; }
};

// form.x <= bound, or = bound.
struct Constraint {
  Form form;
  int64_t bound;
  bool equation;
};

struct BoxedSystem {
  bool empty = false;
  std::vector<Range> box;
  // They have no fixed variables, and stay below 2^60 on the box.
  std::vector<Constraint> constraints;

  Range range(const Form& form) const;
};

// Whether bounds that are passed from row to row enclose the slices.
bool is_boxed(const System& system);

// A loose box is the same for variables whose own rows are, so that it breaks no symmetry.
BoxedSystem boxed(const System& system, const Slice& slice, bool loose);

// For positive b.
template <class Integer>
Integer floor_div(Integer a, int64_t b) {
  return b == 1 ? a : a / b - (a % b < 0);
}

}  // namespace gehrhart::transfer
