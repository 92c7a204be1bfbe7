// The parts of D in which only some variables occur, called "spaces".
//
// In: D and a set S of variables. Out: the alpha in D with alpha_j = 0 outside S, numbered anew,
// with their neighbours. A generator often lies in the kernel of most forms, so a small subtree of
// cones involves few variables, and its arrays need only that part of D.
#pragma once

#include <memory>
#include <unordered_map>

#include "../exact/exponents.hpp"

namespace gehrhart {

// Variable j is bit j modulo 64.
using Variables = uint64_t;

struct Space {
  // An element and the one below it in some variable.
  struct Pair {
    int32_t upper, lower;
  };

  Variables variables;
  // The elements' numbers in D, in increasing order.
  std::vector<int32_t> members;
  // As for D, in this space's own numbering.
  const Exponents::Tables* tables;
  std::vector<std::vector<Pair>> pairs;

  size_t size() const { return members.size(); }
  // Sets the numbers of this space's elements in a larger one.
  void embed(const Space& larger, std::vector<int32_t>& places) const;

 private:
  friend class Spaces;
  Exponents::Tables own_;
};

class Spaces {
 public:
  explicit Spaces(const Exponents& set);

  const Space& whole() const { return whole_; }
  // Returns the space for these variables, or `larger` if too many have been listed.
  const Space& find(Variables variables, const Space& larger);

 private:
  static void list_pairs(Space& space);

  Space whole_;
  std::unordered_map<Variables, Space> known_;
  size_t entries_ = 0;
};

}  // namespace gehrhart
