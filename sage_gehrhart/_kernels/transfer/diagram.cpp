#include "diagram.hpp"

#include <cmath>
#include <new>
#include <numeric>

namespace gehrhart::transfer {
namespace {

constexpr size_t kBatch = StateSet::kBatch;
// States and positions are numbered with 32 bits.
constexpr double kMostPositions = 4e9;

// The values that the variable takes for one state. Value x is at x - offset on the state's line.
struct Interval {
  int64_t low, high, offset;
  uint32_t state;
};

// A run before its positions are listed: a state, and values of the variable on its line.
struct Stretch {
  int64_t low;
  uint32_t state;
};

Range values_for(const Node& node, const int64_t* inputs) {
  Range range = node.box;
  const auto at_most = [&](int64_t a, int64_t bound) {
    if (a > 0)
      range.high = std::min(range.high, floor_div(bound, a));
    else
      range.low = std::max(range.low, -floor_div(bound, -a));
  };
  for (const Limit& limit : node.limits) {
    at_most(limit.coefficient, inputs[limit.source] - limit.rest.low);
    if (limit.equation) at_most(-limit.coefficient, limit.rest.high - inputs[limit.source]);
  }
  return range;
}

// Sets the child's slots for the value x of its parent, and says whether any point may be left.
bool enter(const Node& child, const int64_t* inputs, int64_t x, int64_t* slots) {
  for (const Move& move : child.moves) {
    const Slot& slot = child.slots[move.slot];
    int64_t value = inputs[move.source] - move.coefficient * x;
    if (slot.equation) {
      if (move.divisor != 1) {
        if (value % move.divisor) return false;
        value /= move.divisor;
      }
      if (value > slot.range.high || (!move.first && value != slots[move.slot])) return false;
    } else {
      value =
          std::min(floor_div(value, move.divisor), move.first ? slot.range.high : slots[move.slot]);
    }
    if (value < slot.range.low) return false;
    if (!slot.attained.empty() && !slot.attained[value - slot.range.low]) return false;
    slots[move.slot] = value;
  }
  for (const Gauged& gauged : child.gauged) {
    const int64_t room = slots[child.gauge] - child.slots[child.gauge].range.low;
    const Slot& slot = child.slots[gauged.slot];
    int64_t& value = slots[gauged.slot];
    const int64_t most = gauged.base + floor_div(room * gauged.high, gauged.high_divisor);
    if (slot.equation && value > most) return false;
    value = std::min(value, most);
    if (value < gauged.base - floor_div(-room * gauged.low, gauged.low_divisor)) return false;
    if (value < slot.range.low) return false;
  }
  for (const auto& [r, s] : child.opposites)
    if (slots[r] + slots[s] < 0) return false;
  for (const std::vector<int>& orbit : child.orbits)
    for (size_t i = 1; i < orbit.size(); ++i)
      for (size_t j = i; j && slots[orbit[j]] < slots[orbit[j - 1]]; --j)
        std::swap(slots[orbit[j]], slots[orbit[j - 1]]);
  return true;
}

std::vector<int64_t> blank_inputs(const Node& node) {
  std::vector<int64_t> inputs(node.slots.size());
  inputs.insert(inputs.end(), node.constants.begin(), node.constants.end());
  return inputs;
}

// Collects keys, and appends their numbers in a set to a list.
class Batch {
 public:
  Batch(const Packing& packing, StateSet& set, std::vector<uint32_t>& numbers)
      : packing_(packing), set_(set), numbers_(numbers), keys_(kBatch * packing.words()) {}

  // Returns whether the batch was full. Null stands for no state.
  bool add(const int64_t* values) {
    uint64_t* key = keys_.data() + count_ * packing_.words();
    if (values)
      packing_.pack(values, key);
    else
      *key = StateSet::kNone;
    if (++count_ < kBatch) return false;
    flush();
    return true;
  }
  void flush() {
    numbers_.resize(numbers_.size() + count_);
    set_.add(keys_.data(), count_, numbers_.data() + numbers_.size() - count_);
    count_ = 0;
  }

 private:
  const Packing& packing_;
  StateSet& set_;
  std::vector<uint32_t>& numbers_;
  std::vector<uint64_t> keys_;
  size_t count_ = 0;
};

// Groups the states of a node into runs.
class Runs {
 public:
  Runs(const Node& node, const StateSet& states, bool weighted, Stop& stop) : weighted_(weighted) {
    counts.states = layer.states = states.size();
    layer.spans.reserve(states.size());
    std::vector<Interval> intervals;
    std::vector<uint32_t> lines;
    if (node.has_lines) intervals.reserve(states.size()), lines.reserve(states.size());
    StateSet known(node.line_packing, node.has_lines ? states.size() / 2 : 0);
    Batch batch(node.line_packing, known, lines);
    std::vector<int64_t> inputs = blank_inputs(node), point(node.line.size() + 1);
    for (uint32_t state = 1; state <= states.size(); ++state) {
      if (state % 4096 == 0) stop.check();
      node.packing.unpack(states.key(state), inputs.data());
      const auto [low, high] = values_for(node, inputs.data());
      if (high < low) continue;
      Interval interval{low, high, 0, state};
      if (!node.has_lines) {
        add_run(&interval, &interval + 1, {low, high});
        continue;
      }
      if (node.pivot >= 0) {
        const auto [slot, a] = node.line[node.pivot];
        const int64_t above = inputs[slot] - node.slots[slot].range.low;
        interval.offset = a == 1 ? above : above / a;
      }
      for (size_t i = 0; i < node.line.size(); ++i)
        point[i] = inputs[node.line[i].first] - node.line[i].second * interval.offset;
      intervals.push_back(interval);
      batch.add(point.data());
    }
    batch.flush();
    if (node.has_lines) add_lines(intervals, lines, known.size(), stop);
  }

  Layer layer;
  Counts counts;
  std::vector<Stretch> stretches;

 private:
  void add_lines(const std::vector<Interval>& intervals, const std::vector<uint32_t>& lines,
                 size_t count, Stop& stop) {
    std::vector<uint32_t> ends(count + 2), sorted(lines.size());
    for (uint32_t line : lines) ++ends[line + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    for (uint32_t i = 0; i < lines.size(); ++i) sorted[ends[lines[i]]++] = i;
    std::vector<Interval> members;
    for (size_t line = 1; line <= count; ++line) {
      if (line % 1024 == 0) stop.check();
      members.clear();
      Range hull{INT64_MAX, INT64_MIN};
      double edges = 0;
      for (uint32_t i = ends[line - 1]; i < ends[line]; ++i) {
        const auto [low, high, offset, state] = members.emplace_back(intervals[sorted[i]]);
        hull = {std::min(hull.low, low - offset), std::max(hull.high, high - offset)};
        edges += high - low + 1;
      }
      if (hull.size() <= edges)
        add_run(members.data(), members.data() + members.size(), hull);
      else
        for (const Interval& one : members)
          add_run(&one, &one + 1, {one.low - one.offset, one.high - one.offset});
    }
  }

  // If the positions pass kMostPositions, only the counts are of use.
  void add_run(const Interval* begin, const Interval* end, Range hull) {
    counts.positions += hull.size();
    counts.longest_run = std::max(counts.longest_run, hull.size());
    layer.runs.push_back(
        {static_cast<uint32_t>(hull.high - hull.low + 1), static_cast<uint32_t>(end - begin)});
    stretches.push_back({hull.low + begin->offset, begin->state});
    for (; begin != end; ++begin) {
      const auto [low, high, offset, state] = *begin;
      counts.edges += high - low + 1;
      layer.spans.push_back({state, static_cast<uint32_t>(low - offset - hull.low),
                             static_cast<uint32_t>(high - low + 1)});
      if (!weighted_) continue;
      Range& values = layer.values;
      if (layer.starts.empty()) values = {low, high};
      values = {std::min(values.low, low), std::max(values.high, high)};
      layer.starts.push_back(low);
    }
  }

  bool weighted_;
};

}  // namespace

Diagram::Diagram(const System& system, const Arrangement& arrangement, const Slice& slice)
    : slice_(slice), colours_(system.colours) {
  const BoxedSystem constraints = boxed(system, slice, arrangement.loose);
  for (const Row& row : system.rows) overhead_ += 100 + 50.0 * row.form.size();
  if (constraints.empty) return;
  if (slice.last - slice.first >= kMostPositions) throw std::bad_alloc();
  nodes_ = lay_out(constraints, colours_, arrangement.parents, {slice.first, slice.last});
  for (const Node& node : nodes_) overhead_ += 3000 + 700.0 * node.moves.size();
  for (const Constraint& row : constraints.constraints)
    overhead_ += 8.0 * row.form.size() * row.form.size();
  layers_.resize(nodes_.size());
  states_.resize(nodes_.size());
  counts_.resize(nodes_.size());
  states_[0] = StateSet(nodes_[0].packing, slice.last - slice.first + 1);
  std::vector<uint32_t> numbers;
  Batch batch(nodes_[0].packing, states_[0], numbers);
  for (int64_t degree = slice.first; degree <= slice.last; ++degree) batch.add(&degree);
  batch.flush();
  counts_[0].states = states_[0].size();
  waiting_.push_back(0);
}

double Diagram::work_of(const Node& node, const Counts& counts) const {
  double position = 1;
  for (int child : node.children) position += 8 + 2.5 * nodes_[child].moves.size();
  const double state = (node.has_lines ? 22 : 10) + 1.5 * node.slots.size() + node.limits.size();
  // Large layers miss the caches.
  const double misses = 1 + std::clamp(std::log2(counts.states / 3e4 + 1) / 4, 0.0, 2.0);
  return misses * (counts.states * state + counts.positions * position);
}

double Diagram::next_work() const {
  return work_ + (done() ? 0 : work_of(nodes_[waiting_.back()], counts_[waiting_.back()]));
}

double Diagram::next_bytes() const {
  if (done()) return bytes_;
  const Counts& next = counts_[waiting_.back()];
  return bytes_ + 20 * next.states + 4 * next.positions;
}

bool Diagram::advance(double limit, double memory, Stop& stop) {
  while (!done()) {
    const Node& node = nodes_[waiting_.back()];
    if (next_work() > limit || !build(node, limit, memory, stop)) return false;
    built_.push_back(node.variable);
    waiting_.pop_back();
    waiting_.insert(waiting_.end(), node.children.begin(), node.children.end());
  }
  return true;
}

bool Diagram::build(const Node& node, double limit, double memory, Stop& stop) {
  StateSet& states = states_[node.variable];
  double taken = bytes_ + states.bytes() + 100.0 * states.size();
  if (taken > memory) throw std::bad_alloc();
  Runs runs(node, states, colours_[node.variable] != 0, stop);
  const Counts counts = counts_[node.variable] = runs.counts;
  if (next_work() > limit) return false;
  taken += 4 * counts.positions * node.children.size();
  if (counts.positions > kMostPositions || taken > memory) throw std::bad_alloc();

  Layer& layer = runs.layer;
  std::vector<int64_t> inputs = blank_inputs(node);
  for (int variable : node.children) {
    const Node& child = nodes_[variable];
    const double expected = std::min({counts.positions, child.capacity, 2 * counts.states});
    StateSet& next = states_[variable] = StateSet(child.packing, static_cast<size_t>(expected));
    std::vector<uint32_t>& targets = layer.targets.emplace_back();
    targets.reserve(static_cast<size_t>(counts.positions));
    Batch batch(child.packing, next, targets);
    std::vector<int64_t> slots(child.slots.size() + 1);
    for (size_t run = 0; run < layer.runs.size(); ++run) {
      node.packing.unpack(states.key(runs.stretches[run].state), inputs.data());
      const int64_t low = runs.stretches[run].low, end = low + layer.runs[run].positions;
      for (int64_t x = low; x < end; ++x) {
        if (!batch.add(enter(child, inputs.data(), x, slots.data()) ? slots.data() : nullptr))
          continue;
        stop.check();
        // While the set grows, it holds its old and its new memory.
        if (taken + 3.0 * next.bytes() > memory) throw std::bad_alloc();
      }
    }
    batch.flush();
    next.close();
    counts_[variable].states = next.size();
    taken += next.bytes();
  }
  layer.runs.shrink_to_fit();
  layer.starts.shrink_to_fit();
  bytes_ += 8.0 * (layer.runs.size() + layer.starts.size()) + 12.0 * layer.spans.capacity() +
            4 * counts.positions * node.children.size();
  work_ += work_of(node, counts);
  layers_[node.variable] = std::move(layer);
  states = StateSet();
  return true;
}

std::vector<Counts> Diagram::counts() const {
  std::vector<Counts> result = counts_;
  std::vector<int> open = waiting_;
  // Later layers are taken to fill the same share of their capacity, or a growing one if the
  // latest layers did.
  const auto share_of = [&](int v) { return std::min(result[v].states / nodes_[v].capacity, 1.0); };
  double growth = 1;
  if (const size_t layers = std::min<size_t>(built_.size() / 2, 6); layers && !open.empty())
    growth = std::pow(share_of(open.back()) / (share_of(*(built_.end() - layers)) + 1e-200),
                      1.0 / layers);
  while (!open.empty()) {
    const Node& node = nodes_[open.back()];
    open.pop_back();
    Counts& own = result[node.variable];
    const double share = std::min(share_of(node.variable) * std::max(growth, 1.0), 1.0);
    if (own.positions == 0) {
      double next = 0;
      for (int child : node.children) next = std::max(next, share * nodes_[child].capacity);
      own.longest_run = node.choices;
      own.positions = own.edges = own.states * node.choices;
      if (node.has_lines) own.positions = std::min(own.edges, own.states + next + node.choices);
    }
    for (int child : node.children) {
      const double states = std::max(share * nodes_[child].capacity, 1.0);
      result[child].states = std::min(own.positions, states);
      open.push_back(child);
    }
  }
  return result;
}

double Diagram::projected_work() const {
  const std::vector<Counts> all = counts();
  double total = 0;
  for (const Node& node : nodes_) total += work_of(node, all[node.variable]);
  return total;
}

bool Diagram::has_symmetry() const {
  return std::any_of(nodes_.begin(), nodes_.end(),
                     [](const Node& node) { return !node.orbits.empty(); });
}

}  // namespace gehrhart::transfer
