#include "contraction.hpp"

#include <cmath>
#include <cstdlib>
#include <numeric>

namespace gehrhart::residues {
namespace {

// These bound the memory: the points of a piece, and the entries of all leaves.
constexpr double kPiecePoints = 1 << 21, kLeafEntries = 1 << 21;
// A larger product would be read from a distant cache.
constexpr double kProductEntries = 1 << 15;
// A product is formed if it has at most this share of the terms of its sum.
constexpr double kProductShare = 0.4;
// In modular products: starting a table, and the search for one input's partner.
constexpr double kNodeCost = 40, kPairing = 3000;

int first_of(uint64_t sides) { return __builtin_ctzll(sides); }
uint64_t only(int side) { return uint64_t{1} << side; }

}  // namespace

// Groups the sides into axes such that `functions_` depend on the axes alone. Returns their volume.
double Contraction::find_axes(const Box& box, Sides sides) {
  axes_.clear();
  const int number = functions_.size();
  for (; sides; sides &= sides - 1) {
    const int side = first_of(sides);
    int moving = 0;
    while (moving < number && functions_[moving][side] == 0) ++moving;
    if (moving == number) continue;
    const int64_t* lead = functions_[moving];
    Axis axis{only(side), moving, std::abs(lead[side]), box.sides[side].copies};
    for (size_t a = 0; a < axes_.size(); ++a) {
      const Axis& other = axes_[a];
      const int its = first_of(other.sides);
      bool parallel = other.function == moving;
      for (int f = moving + 1; parallel && f < number; ++f)
        parallel = functions_[f][side] * lead[its] == functions_[f][its] * lead[side];
      if (!parallel) continue;
      const int64_t unit = std::gcd(axis.unit, other.unit);
      const int64_t length =
          ((axis.length - 1) * axis.unit + (other.length - 1) * other.unit) / unit + 1;
      if (length > static_cast<double>(axis.length) * other.length) continue;
      axis = {axis.sides | other.sides, moving, unit, length};
      axes_.erase(axes_.begin() + a);
      // The longer axis may now take in one that it has passed.
      a = -1;
    }
    axes_.push_back(axis);
  }
  double size = 1;
  for (const Axis& axis : axes_) size *= axis.length;
  return size;
}

double Contraction::size_for(const Box& box, const int* inputs, size_t number, Sides sides) {
  functions_.clear();
  Sides scope = 0;
  for (size_t i = 0; i < number; ++i) {
    functions_.push_back(&steps_[inputs[i] * sides_]);
    scope |= scopes_[inputs[i]];
  }
  return find_axes(box, sides & scope);
}

// Adds a table with the axes that were found last.
int Contraction::add_node(const Box& box) {
  if (nodes.size() == count) nodes.emplace_back();
  Node& node = nodes[count];
  node.start = entries;
  node.size = 1;
  node.origin = 0;
  node.inputs.clear();
  node.summed = -1;
  Sides scope = 0;
  int64_t* steps = &steps_[count * sides_];
  std::fill(steps, steps + sides_, 0);
  for (const Axis& axis : axes_) {
    for (Sides rest = axis.sides; rest; rest &= rest - 1) {
      const int side = first_of(rest);
      steps[side] = functions_[axis.function][side] / axis.unit * static_cast<int64_t>(node.size);
      node.origin -= std::min<int64_t>(steps[side], 0) * (box.sides[side].copies - 1);
    }
    scope |= axis.sides;
    node.size *= axis.length;
  }
  scopes_.push_back(scope);
  entries += node.size;
  return count++;
}

int Contraction::combine(const Box& box, const std::vector<int>& inputs, int summed) {
  const double size =
      size_for(box, inputs.data(), inputs.size(), summed < 0 ? inner_ : inner_ & ~only(summed));
  Node& node = nodes[add_node(box)];
  node.inputs = inputs;
  node.summed = summed;
  const double terms = summed < 0 ? 1 : box.sides[summed].copies;
  cost_ += pieces * (kNodeCost + size * (terms * (inputs.size() - 1) + 1));
  // A batch may write past the end.
  entries += kBatch;
  return count - 1;
}

void Contraction::add_leaves(const Box& box, const Tableau& tableau, const Copies& copies) {
  const int columns = tableau.columns;
  leaves = columns + 1 + sides_;
  slopes_.assign(leaves * sides_, 0);
  // Each further table reads two or more.
  steps_.resize(2 * leaves * sides_);
  for (int leaf = 0; leaf < leaves; ++leaf) {
    int64_t* slopes = &slopes_[leaf * sides_];
    if (leaf > columns) slopes[leaf - columns - 1] = 1;
    for (size_t s = 0; leaf <= columns && s < sides_; ++s)
      slopes[s] = -static_cast<int64_t>(
          tableau.at(box.sides[s].row, leaf < columns ? leaf : tableau.value()));
    functions_.assign(1, slopes);
    const double size = find_axes(box, inner_);
    cost_ += size * (leaf < columns ? copies[tableau.nonbasic[leaf]] + 5 : 8);
    if (entries + size > kLeafEntries) {
      cost_ = INFINITY;
      return;
    }
    live_.push_back(add_node(box));
  }
}

// Fixing the sides that most factors involve loses least of what they could share.
void Contraction::slice(const Box& box) {
  sliced.clear();
  for (pieces = 1; box.points / pieces > kPiecePoints;) {
    int best = 0, most = -1;
    for (Sides rest = inner_; rest; rest &= rest - 1) {
      const auto involves = [&](Sides scope) { return scope & only(first_of(rest)); };
      if (const int number = std::count_if(scopes_.begin(), scopes_.end(), involves); number > most)
        most = number, best = first_of(rest);
    }
    sliced.push_back(best);
    inner_ &= ~only(best);
    pieces *= box.sides[best].copies;
  }
}

// A sum over n copies leaves an n-th of the work, so the least cost / (1 - 1 / n) should be first.
int Contraction::cheapest_side(const Box& box, Sides left) const {
  int best = first_of(left);
  double least = INFINITY;
  for (Sides rest = left; rest; rest &= rest - 1) {
    const int side = first_of(rest), copies = box.sides[side].copies;
    Sides scope = 0;
    double price = 0;
    for (const int node : live_)
      if (scopes_[node] & only(side)) scope |= scopes_[node], ++price;
    for (scope &= left; scope; scope &= scope - 1) price *= box.sides[first_of(scope)].copies;
    price = price * copies / (copies - 1);
    if (price < least) least = price, best = side;
  }
  return best;
}

// Replaces pairs among `chosen_` by their products, the smallest first, for a sum of so many terms.
void Contraction::multiply_pairs(const Box& box, double terms) {
  const size_t width = chosen_.size();
  const double limit = std::min(terms * kProductShare - kNodeCost, kProductEntries);
  pair_sizes_.resize(width * width);
  const auto measure = [&](size_t a, size_t b) {
    const int pair[] = {chosen_[a], chosen_[b]};
    pair_sizes_[a * width + b] = pair_sizes_[b * width + a] = size_for(box, pair, 2, inner_);
  };
  for (size_t a = 0; a < width; ++a)
    for (size_t b = 0; b < a; ++b) measure(a, b);
  while (chosen_.size() > 2) {
    size_t a = 1, b = 0;
    const size_t last = chosen_.size() - 1;
    for (size_t i = 0; i <= last; ++i)
      for (size_t j = 0; j < i; ++j)
        if (pair_sizes_[i * width + j] < pair_sizes_[a * width + b]) a = i, b = j;
    if (pair_sizes_[a * width + b] > limit) return;
    chosen_[b] = combine(box, {chosen_[a], chosen_[b]}, -1);
    chosen_[a] = chosen_[last];
    chosen_.pop_back();
    for (size_t i = 0; i < last; ++i)
      pair_sizes_[a * width + i] = pair_sizes_[i * width + a] = pair_sizes_[last * width + i];
    for (size_t i = 0; i < last; ++i)
      if (i != b) measure(i, b);
  }
}

double Contraction::plan(const Box& box, const Tableau& tableau, const Copies& copies) {
  worthwhile = false;
  // Beyond that many points there may be more sides than bits, and the work is hopeless.
  if (box.pointwise_cost() <= 2 * Box::kPlanning || box.points > 0x1p53)
    return box.pointwise_cost();
  sides_ = box.sides.size();
  inner_ = only(sides_) - 1;
  cost_ = Box::kPlanning;
  count = entries = 0;
  scopes_.clear();
  live_.clear();
  add_leaves(box, tableau, copies);
  if (cost_ >= box.pointwise_cost()) return box.pointwise_cost();
  slice(box);
  for (Sides left = inner_; left;) {
    const int side = cheapest_side(box, left);
    left &= ~only(side);
    const auto involves = [&](int node) { return scopes_[node] & only(side); };
    chosen_.clear();
    std::copy_if(live_.begin(), live_.end(), std::back_inserter(chosen_), involves);
    live_.erase(std::remove_if(live_.begin(), live_.end(), involves), live_.end());
    // The binomials alone add up to 0.
    if (chosen_.size() == 1) {
      worthwhile = true;
      pieces = 0;
      return Box::kPlanning;
    }
    const double terms =
        size_for(box, chosen_.data(), chosen_.size(), left) * box.sides[side].copies;
    // The search for pairs pays sooner with many primes, whose number grows with the dimension.
    if (terms * pieces * box.dimension > kPairing * chosen_.size()) multiply_pairs(box, terms);
    live_.push_back(combine(box, chosen_, side));
  }
  if (live_.size() > 1) combine(box, live_, -1);
  worthwhile = cost_ < box.pointwise_cost();
  return std::min(cost_, box.pointwise_cost());
}

// Writes what a function gains from the box's first point to each point of some of `axes_`.
template <class Number>
void Contraction::enumerate(const Box& box, const int64_t* function, size_t first, size_t end,
                            Number* values) {
  values[0] = 0;
  for (size_t a = first, done = 1; a < end; done *= axes_[a++].length) {
    const Axis& axis = axes_[a];
    const int64_t* lead = functions_[axis.function];
    int64_t lowest = 0;
    for (Sides rest = axis.sides; rest; rest &= rest - 1)
      if (const int side = first_of(rest); lead[side] < 0)
        lowest += function[side] * (box.sides[side].copies - 1);
    const int side = first_of(axis.sides);
    const Number step = static_cast<Number>(function[side] / (lead[side] / axis.unit));
    for (size_t i = 0; i < done; ++i) values[i] += static_cast<Number>(lowest);
    for (size_t i = done; i < done * axis.length; ++i) values[i] = values[i - done] + step;
  }
}

void Contraction::lay_out(const Box& box) {
  const int first_binomials = leaves - sides_;
  shifts.resize(nodes[first_binomials].start);
  for (int leaf = 0; leaf < first_binomials; ++leaf) {
    functions_.assign(1, &slopes_[leaf * sides_]);
    find_axes(box, scopes_[leaf]);
    enumerate(box, functions_[0], 0, axes_.size(), &shifts[nodes[leaf].start]);
  }
  for (int i = leaves; i < count; ++i) {
    Node& node = nodes[i];
    size_for(box, node.inputs.data(), node.inputs.size(), scopes_[i]);
    size_t split = 0;
    for (node.run = 1; split < axes_.size() && (node.run < 48 || node.run * node.run < node.size);)
      node.run *= axes_[split++].length;
    node.offsets.assign(node.inputs.size() * node.offsets_per_input(), 0);
    int* offsets = node.offsets.data();
    for (const int64_t* function : functions_) {
      enumerate(box, function, 0, split, offsets);
      std::fill(offsets + node.run, offsets + node.padded(), offsets[0]);
      enumerate(box, function, split, axes_.size(), offsets + node.padded());
      offsets += node.offsets_per_input();
    }
  }
}

}  // namespace gehrhart::residues
