// Builds the tree of tree.hpp in two steps. Splitter turns each simplex into half-open cones, and
// Factorer groups the cones greedily by the generator that most of them share.
#include "tree.hpp"

#include <algorithm>
#include <numeric>

namespace gehrhart {
namespace {

enum class State : char { kClosed, kOpen, kDropped };

// Cuts a half-open simplex into half-open faces on which all strict forms are positive.
struct Splitter {
  const Basis& basis;
  // positive[row][generator]
  const std::vector<std::vector<char>>& positive;
  std::vector<Tree::Leaf>& leaves;

  void split(std::vector<State> states, size_t row) const {
    for (; row < positive.size(); ++row) {
      const auto lifts = [&](int j, State state) {
        return states[j] == state && positive[row][basis.name(j)];
      };
      int j = 0;
      while (j < basis.rank() && !lifts(j, State::kOpen)) ++j;
      if (j < basis.rank()) continue;
      // Sort the points by the first generator that lifts them off the form's zeros.
      for (j = 0; j < basis.rank(); ++j) {
        if (!lifts(j, State::kClosed)) continue;
        states[j] = State::kOpen;
        split(states, row + 1);
        states[j] = State::kDropped;
      }
      return;
    }
    Tree::Leaf leaf;
    std::vector<int> kept;
    kept.reserve(basis.rank());
    leaf.generators.reserve(basis.rank());
    leaf.open.reserve(basis.rank());
    for (int j = 0; j < basis.rank(); ++j) {
      if (states[j] == State::kDropped) continue;
      kept.push_back(j);
      leaf.generators.push_back(basis.name(j));
      leaf.open.push_back(states[j] == State::kOpen);
    }
    leaf.offsets = Group(basis, kept);
    leaves.push_back(std::move(leaf));
  }
};

// Ties are broken as if the order vector were moved by ever smaller multiples of unit vectors.
bool sees(const Vector& order, const Vector& facet) {
  if (const Int side = dot(order, facet)) return side.sign() < 0;
  return std::find_if(facet.begin(), facet.end(), [](const Int& c) { return bool(c); })->sign() < 0;
}

class Factorer {
 public:
  Factorer(Tree& tree, std::vector<Tree::Leaf> cones, Stop& stop)
      : tree_(tree),
        cones_(std::move(cones)),
        order_(cones_.size()),
        stop_(stop),
        counts_(Tree::kStarts * tree.generators.size()),
        pulled_(counts_.size()) {
    for (const Tree::Leaf& cone : cones_) {
      letters_.emplace_back().reserve(cone.generators.size());
      for (size_t i = 0; i < cone.generators.size(); ++i)
        letters_.back().push_back(Tree::kStarts * cone.generators[i] +
                                  cone.start(static_cast<int>(i)));
    }
    std::iota(order_.begin(), order_.end(), 0);
    tree.new_nodes.assign(cones_.size(), 0);
    build(Tree::kRoot, 0, static_cast<int>(order_.size()), 0);
    for (int cone : order_) tree.leaves.push_back(std::move(cones_[cone]));
  }

 private:
  int build(int letter, int begin, int end, size_t depth) {
    stop_.check();
    const auto at = [this](int i) { return order_.begin() + i; };
    const auto finished = [&](int cone) { return cones_[cone].generators.size() == depth; };
    const int inner = static_cast<int>(std::stable_partition(at(begin), at(end), finished) - at(0));
    const int id = static_cast<int>(tree_.nodes.size());
    tree_.nodes.push_back({letter == Tree::kRoot ? letter : letter / Tree::kStarts,
                           Tree::Start(std::max(letter, 0) % Tree::kStarts),
                           begin,
                           inner,
                           end,
                           {}});
    if (letter != Tree::kRoot) ++tree_.new_nodes[begin];

    std::vector<int> candidates;
    for (int i = inner; i < end; ++i)
      for (int g : letters_[order_[i]])
        if (!pulled_[g] && counts_[g]++ == 0) candidates.push_back(g);
    // All groups are formed before any is entered, since the counts are shared.
    std::vector<std::pair<int, int>> groups;
    for (int start = inner; start < end;) {
      stop_.check();
      const int best = *std::max_element(candidates.begin(), candidates.end(), [&](int a, int b) {
        return counts_[a] != counts_[b] ? counts_[a] < counts_[b] : a > b;
      });
      const auto has_best = [&](int cone) {
        const std::vector<int>& list = letters_[cone];
        return std::find(list.begin(), list.end(), best) != list.end();
      };
      const int stop = start + counts_[best];
      if (stop < end) std::stable_partition(at(start), at(end), has_best);
      for (; start < stop; ++start)
        for (int g : letters_[order_[start]]) counts_[g] -= !pulled_[g];
      groups.emplace_back(best, stop);
    }
    int start = inner;
    for (const auto& [best, stop] : groups) {
      pulled_[best] = true;
      const int child = build(best, start, stop, depth + 1);
      pulled_[best] = false;
      tree_.nodes[id].children.push_back(child);
      start = stop;
    }
    return id;
  }

  Tree& tree_;
  std::vector<Tree::Leaf> cones_;
  // A letter is a generator together with its start.
  std::vector<std::vector<int>> letters_;
  std::vector<int> order_;
  Stop& stop_;
  std::vector<int> counts_;
  std::vector<char> pulled_;
};

}  // namespace

Tree::Tree(Matrix vectors, const std::vector<std::vector<int>>& simplices, const Matrix& strict,
           const Vector& order, Stop& stop)
    : generators(std::move(vectors)) {
  Factorer(*this, cones(generators, simplices, strict, order, stop), stop);
}

std::vector<Tree::Leaf> Tree::cones(const Matrix& generators,
                                    const std::vector<std::vector<int>>& simplices,
                                    const Matrix& strict, const Vector& order, Stop& stop) {
  std::vector<std::vector<char>> positive;
  for (const Vector& form : strict) {
    positive.emplace_back();
    for (const Vector& generator : generators)
      positive.back().push_back(bool(dot(form, generator)));
  }
  Basis basis(static_cast<int>(generators.at(0).size()));
  std::vector<Leaf> cones;
  cones.reserve(simplices.size());
  for (const std::vector<int>& simplex : simplices) {
    stop.check();
    basis.move_to(generators, simplex);
    if (order.empty()) {
      cones.push_back({simplex, {}, {}, basis.determinant()});
      continue;
    }
    std::vector<State> states;
    states.reserve(basis.rank());
    for (int j = 0; j < basis.rank(); ++j)
      states.push_back(sees(order, basis.column(j)) ? State::kOpen : State::kClosed);
    Splitter{basis, positive, cones}.split(std::move(states), 0);
  }
  return cones;
}

}  // namespace gehrhart
