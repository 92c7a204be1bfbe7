// The set D of exponents that divide a monomial of a weight, and the weight's factors.
#pragma once

#include <algorithm>
#include <map>
#include <mutex>
#include <unordered_map>
#include <utility>
#include <vector>

#include "integer.hpp"
#include "stop.hpp"

namespace gehrhart {

using Exponent = std::vector<int>;
using Polynomial = std::vector<std::pair<Exponent, Int>>;
using Product = std::vector<std::pair<Polynomial, int>>;

// D is held as a trie in which equal subtrees are shared, so that its size is known at once even
// when it is far too large to list. Its elements are numbered in lexicographic order.
class Exponents {
 public:
  struct Tables {
    // below[j][i] numbers element i less the j-th unit vector, or is -1.
    std::vector<std::vector<int32_t>> below;
    // Element i is element `parent` plus `power` times unit vector `variable`, its last one.
    struct Step {
      int32_t parent;
      uint16_t variable, power;
    };
    std::vector<Step> steps;
  };

  Exponents(int variables, std::vector<Product> weights, Stop& stop);

  int variables() const { return variables_; }
  const std::vector<Product>& weights() const { return weights_; }
  // Infinite if even the trie is too large to build.
  double size() const { return nodes_[root_].size; }
  int degree() const { return degree_; }
  const Exponent& partial_degrees() const { return partial_degrees_; }
  // The number of the sum of two exponents, which must lie in D.
  int32_t index(const int* a, const int* b) const;
  // Built on first use.
  const Tables& tables() const;

  // Visits the numbers of each maximal chain 0, 1, 2, ... in variable j.
  template <class Visit>
  void for_each_fibre(int j, Visit visit) const {
    const std::vector<int32_t>& below = tables().below[j];
    std::vector<char> seen(below.size());
    std::vector<int32_t> fibre;
    for (int32_t top = static_cast<int32_t>(below.size()); top--;) {
      if (seen[top] || below[top] < 0) continue;
      fibre.clear();
      for (int32_t i = top; i >= 0; i = below[i]) {
        seen[i] = true;
        fibre.push_back(i);
      }
      std::reverse(fibre.begin(), fibre.end());
      visit(fibre);
    }
  }

 private:
  struct Node {
    // The sets of later exponents for 0, 1, 2, ... in this variable; each contains the next.
    std::vector<int> children;
    std::vector<double> starts;
    double size;
  };
  static constexpr int kEnd = 0;

  int make(const std::vector<int>& children);
  int unite(int a, int b);
  int shift(int node, const Exponent& by, int variable, std::unordered_map<int, int>& known);
  int multiply(int node, const Polynomial& factor, int power);
  void list(int node, int variable, int32_t start) const;
  void link(int upper, int32_t start, int lower, int32_t lower_start, int32_t* below) const;

  int variables_, degree_ = 0, root_ = kEnd;
  std::vector<Product> weights_;
  Exponent partial_degrees_;
  std::vector<Node> nodes_;
  std::map<std::vector<int>, int> interned_;
  std::unordered_map<uint64_t, int> unions_;
  // About two seconds and 200 MB, and more for weights with many terms.
  int64_t steps_left_ = 30'000'000;
  Stop* stop_;
  mutable std::once_flag listed_;
  mutable Tables tables_;
};

}  // namespace gehrhart
